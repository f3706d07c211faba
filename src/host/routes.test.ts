import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseRoutes, parseRoutes6, primaryInterface } from './routes.ts';

// Captured from Linux 6.18.
const four = parseRoutes(`Iface	Destination	Gateway 	Flags	RefCnt	Use	Metric	Mask		MTU	Window	IRTT
*	00000000	00000000	0001	0	0	5	00000000	0	0	0
v0	00000000	0200090A	0003	0	0	100	00000000	0	0	0
host0	00000000	0100D50A	0003	0	0	600	00000000	0	0	0
*	0000070A	00000000	0201	0	0	0	0000FFFF	0	0	0
v0	0100080A	0200090A	0007	0	0	4000000000	FFFFFFFF	0	0	0
host0	0000D50A	00000000	0001	0	0	0	00FFFFFF	0	0	0
`);
const none = '0'.repeat(32);
const six = parseRoutes6(`\
fd000009000000000000000000000000 40 ${none} 00 ${none} 00000100 00000001 00000000 00000001       v1
${none} 00 ${none} 00 fd000009000000000000000000000002 00000032 00000001 00000000 00000003       v1
fd000009000000000000000000000001 80 ${none} 00 ${none} 00000000 00000002 00000000 80200001       v1
ff000000000000000000000000000000 08 ${none} 00 ${none} 00000100 00000004 00000000 00000001    host0
${none} 00 ${none} 00 ${none} ffffffff 00000001 00000000 00200200       lo
`);

it('reads routes, without the local and multicast ones', () => {
  expect([...four, ...six].map((route) => Object.values(route).join(' '))).toEqual([
    '0.0.0.0 0.0.0.0 * /0 5 U',
    '0.0.0.0 10.9.0.2 v0 /0 100 UG',
    '0.0.0.0 10.213.0.1 host0 /0 600 UG',
    '10.7.0.0 0.0.0.0 * /16 0 U!',
    '10.8.0.1 10.9.0.2 v0 /32 4000000000 UGH',
    '10.213.0.0 0.0.0.0 host0 /24 0 U',
    'fd00:9:: :: v1 /64 256 U',
    ':: fd00:9::2 v1 /0 50 UG',
  ]);
});

it('takes the default route with the lowest metric as primary, in any order, and never a blackhole', () => {
  const all = [...four, ...six];
  fc.assert(
    fc.property(fc.shuffledSubarray(all, { minLength: all.length }), (routes) => primaryInterface(routes) === 'v0'),
  );
});

it('falls back on IPv6, and then on nothing', () => {
  expect(primaryInterface([...four.slice(3), ...six])).toBe('v1');
  expect(primaryInterface(four.slice(3))).toBeUndefined();
});

it('reads any IPv4 gateway', () => {
  fc.assert(
    fc.property(fc.ipV4(), (gateway) => {
      const hex = Buffer.from(gateway.split('.').map(Number).reverse()).toString('hex').toUpperCase();
      expect(parseRoutes(`eth0\t00000000\t${hex}\t0003\t0\t0\t0\t00000000\t0\t0\t0`)).toMatchObject([{ gateway }]);
    }),
  );
});
