import { BlockList, SocketAddress } from 'node:net';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { canonical, contains, destinationOf, hasHostBits } from './addresses.ts';

const group = fc.oneof(fc.constant(0), fc.nat(0xffff));
const ipv6 = fc
  .tuple(fc.integer({ min: 1, max: 0xffff }), fc.array(group, { minLength: 7, maxLength: 7 }))
  .map((groups) => groups.flat().map((value) => value.toString(16).toUpperCase().padStart(4, '0')))
  .map((groups) => groups.join(':'));

it('spells an IPv6 address as the system does', () => {
  fc.assert(
    fc.property(ipv6, (address) => {
      expect(canonical(`${address}/64`)).toBe(`${new SocketAddress({ address, family: 'ipv6' }).address}/64`);
    }),
  );
});

it.each([
  ['ipv4', fc.ipV4(), 32],
  ['ipv6', ipv6, 128],
])('agrees with Node on what an %s network contains', (family, addresses, bits) => {
  fc.assert(
    fc.property(addresses, addresses, fc.oneof(fc.nat(3), fc.nat(bits)), (base, other, length) => {
      const list = new BlockList();
      list.addSubnet(base, length, family);
      expect(contains(`${base}/${length}`, other)).toBe(list.check(other, family));
      expect(contains(`${base}/${length}`, base)).toBe(true);
    }),
  );
});

it.each([
  ['10.1.0.0/16', false],
  ['10.1.0.5/24', true],
  ['10.1.0.5/32', false],
  ['::/0', false],
  ['fd00:1::/32', false],
  ['fd00::1/64', true],
])('%s has host bits: %s', (network, expected) => {
  expect(hasHostBits(network)).toBe(expected);
});

it.each([
  ['default', false, '0.0.0.0/0'],
  ['default', true, '::/0'],
  ['10.5.5.5', false, '10.5.5.5/32'],
  ['FD00:0::5', true, 'fd00::5/128'],
])('gives the destination %s a prefix length', (to, six, expected) => {
  expect(destinationOf(to, six)).toBe(expected);
});
