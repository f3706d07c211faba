import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseLinks, parseRouteTable } from './kernel.ts';

const TABLE = `[
{"dst":"default","metric":50,"flags":[],"nexthops":[{"gateway":"10.30.0.1","dev":"wan0","weight":1,"flags":[]},{"gateway":"10.213.0.1","dev":"host0","weight":1,"flags":[]}]},
{"dst":"10.5.5.5","via":{"family":"inet6","host":"fd00::9"},"dev":"wan0","flags":[]},
{"odd":true},
{"dst":"10.30.0.0/24","dev":"wan0","protocol":"kernel","scope":"link","prefsrc":"10.30.0.2","flags":[]},
{"type":"blackhole","dst":"10.66.0.0/16","flags":[]}]`;

it('lists each hop of a multipath route, a gateway of the other IP version and a blackhole', () => {
  expect(parseRouteTable(TABLE, false).map((route) => Object.values(route))).toEqual([
    ['0.0.0.0/0', '10.30.0.1', 'wan0', 50, 'global', 'unicast', 'boot'],
    ['0.0.0.0/0', '10.213.0.1', 'host0', 50, 'global', 'unicast', 'boot'],
    ['10.5.5.5/32', 'fd00::9', 'wan0', 0, 'global', 'unicast', 'boot'],
    ['10.30.0.0/24', '', 'wan0', 0, 'link', 'unicast', 'kernel'],
    ['10.66.0.0/16', '', '', 0, 'global', 'blackhole', 'boot'],
  ]);
});

it('takes no output for an empty table', () => {
  expect(parseRouteTable('', true)).toEqual([]);
});

it('passes over an odd link or address, and keeps a link with no hardware address', () => {
  const address = { family: 'inet', local: '10.8.0.2', prefixlen: 32, scope: 'global' };
  const tunnel = { ifindex: 7, ifname: 'wg0', flags: ['UP'], mtu: 1420, addr_info: [{}, address] };
  expect(parseLinks(JSON.stringify([{}, tunnel]))).toMatchObject([
    { ifname: 'wg0', addr_info: [{ cidr: '10.8.0.2/32', dynamic: false }] },
  ]);
});

it('loses no route or link to whatever else is listed', () => {
  const route = { dst: '10.30.0.0/24', dev: 'wan0' };
  const link = { ifindex: 2, ifname: 'wan0', flags: [], mtu: 1500 };
  const odd = fc.jsonValue({ maxDepth: 2 });
  const fields = { dst: odd, nexthops: odd, via: odd, gateway: odd, addr_info: odd, flags: odd };
  fc.assert(
    fc.property(odd, fc.record(fields, { requiredKeys: [] }), (other, damage) => {
      const around = (entry) => JSON.stringify([other, { ...entry, ...damage }, entry]);
      expect(parseRouteTable(around(route), false).at(-1)).toMatchObject({ destination: route.dst, interface: 'wan0' });
      expect(parseLinks(around(link)).at(-1)).toMatchObject(link);
    }),
  );
});
