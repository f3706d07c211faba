import fc from 'fast-check';
import { expect, it } from 'vitest';
import { allBlocks, blocksFor, blocksOf, lastSaid, render, routesIn } from './netplan.ts';

const link = { ifname: 'enp3s0', altnames: ['ens3'], address: '52:54:00:12:34:56' };
const file = (path, ethernets) => ({ path, text: `network: {version: 2, ethernets: {${ethernets}}}` });

it.each([
  ['its name', 'enp3s0: {}', 'enp3s0'],
  ['another of its names', 'ens3: {}', 'ens3'],
  ['its hardware address', 'lan: {match: {macaddress: 52:54:00:12:34:56}}', 'lan'],
  ['the name that it was given', 'id0: {match: {name: old0}, set-name: enp3s0}', 'id0'],
  ['a pattern', 'all: {match: {name: "en[!o]?s*"}}', 'all'],
  ['the first of two ids', 'b: {match: {name: "e*"}}, a: {match: {name: "en*"}}', 'a'],
  ['nothing, when one condition fails', 'lan: {match: {name: "en*", macaddress: "02:00:00:00:00:01"}}', undefined],
  ['nothing, when its name is only the id', 'enp3s0: {match: {name: "eth["}}', undefined],
  ['nothing, when the driver differs', 'lan: {match: {driver: [no-such-driver]}}', undefined],
])('finds an interface by %s', async (_, ethernets, id) => {
  const [block] = await blocksFor(link, allBlocks([file('/etc/netplan/a.yaml', ethernets)]));
  expect(block?.id).toBe(id);
});

it('reads files by name, and lets one in /run hide one in /etc', () => {
  const blocks = allBlocks([
    file('/run/netplan/50.yaml', 'eth0: {mtu: 1400, dhcp4: yes}'),
    file('/etc/netplan/50.yaml', 'eth0: {dhcp6: true}'),
    file('/lib/netplan/90.yaml', 'eth0: {mtu: "9000"}'),
  ]);
  expect(lastSaid(blocks)).toStrictEqual({ mtu: 9000, dhcp4: true });
});

it('understands labelled addresses, and every spelling of a default route', () => {
  const said = `eth0: {addresses: [{10.0.0.5/24: {label: "eth0:1"}}, "FD00:0::5/64"], gateway4: 10.0.0.1,
    routes: [{to: default, via: "fd00::1"}, {to: default, via: 10.0.0.2, table: 7}]}`;
  const [{ settings }] = blocksOf(file('/etc/netplan/a.yaml', said));
  expect(settings.addresses).toEqual(['10.0.0.5/24', 'fd00::5/64']);
  expect(routesIn(settings)).toEqual([
    { to: '::/0', via: 'fd00::1' },
    { to: '0.0.0.0/0', via: '10.0.0.1' },
  ]);
});

it('names a damaged file without quoting it, unless it is one that OSAPI can replace', () => {
  const text = 'network:\n  password: "hunter2\n';
  expect(() => blocksOf({ path: '/etc/netplan/wifi.yaml', text })).toThrow(
    /^\/etc\/netplan\/wifi.yaml is not valid YAML(?!.*hunter2)/s,
  );
  expect(blocksOf({ path: '/etc/netplan/osapi-dns-eth0.yaml', text })).toEqual([]);
});

it('reads back what it writes, also where a name looks like a number or a keyword', () => {
  const name = fc.oneof(fc.constantFrom('null', 'no', '1e3', '010', 'eth0.100'), fc.stringMatching(/^\w[\w.-]{0,14}$/));
  fc.assert(
    fc.property(name, fc.array(name), (id, search) => {
      const block = { section: 'vlans', id, settings: { nameservers: { search } } };
      expect(blocksOf({ path: 'a.yaml', text: render(block, block.settings) })).toEqual([{ ...block, path: 'a.yaml' }]);
    }),
  );
});
