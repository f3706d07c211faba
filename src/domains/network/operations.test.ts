import { expect, it } from 'vitest';
import { validate, validateBeforeFacts } from '../../catalog/validate.ts';
import { networkOperations } from './operations.ts';

const { ping, dns, route, interface: link } = networkOperations;
const routes = (to, via) => ({ interface_name: 'eth0', routes: [{ to, via }] });

it.each([
  [dns.update, { interface_name: 'eth0' }, 'there is nothing to set'],
  [dns.update, { interface_name: 'eth0', search_domains: [] }, 'there is nothing to set'],
  [dns.update, { interface_name: 'eth0', servers: [] }, 'servers must not be empty'],
  [dns.update, { interface_name: 'eth0', servers: ['dns.test'] }, 'servers[0] must be an IPv4 or IPv6 address'],
  [dns.update, { interface_name: 'eth0', search_domains: ['a.test\n'] }, 'must be a domain name'],
  [link.create, { name: 'eth0' }, 'there is nothing to set'],
  [link.update, { name: 'eth0', addresses: [] }, 'there is nothing to set'],
  [link.create, { name: 'eth0', addresses: ['10.0.0.5'] }, 'must be an address with a prefix length'],
  [link.create, { name: 'eth0', gateway4: 'fd00::1' }, 'gateway4 must be an IPv4 address'],
  [link.create, { name: 'eth0', mac_address: '01:00:5e:00:00:01' }, 'must be a unicast MAC address'],
  [link.delete, { name: '../eth0' }, 'must be an interface name'],
  [link.delete, { name: '-eth0' }, 'must be an interface name'],
  [link.delete, { name: 'eth0', confirm_timeout: 0 }, 'confirm_timeout must be at least 5'],
  [route.create, { interface_name: 'eth0', routes: [] }, 'routes must not be empty'],
  [route.create, routes('10.1.0.5/24', '10.0.0.1'), 'routes[0].to must be a network'],
  [route.create, routes('nowhere', '10.0.0.1'), 'routes[0].to must be an address with a prefix length'],
  [route.create, routes('fd00::/64', '10.0.0.1'), 'of the same IP version'],
  [ping.do, { address: '-f' }, 'must be an IP address or a host name'],
])('refuses %#: %j', (definition, input, message) => {
  expect(() => validate(definition, input)).toThrow(message);
});

it.each([
  [link.update, { name: 'br-lan', dhcp4: false }],
  [link.update, { name: 'eth0.100', dhcp4: true, addresses: [], gateway4: 'none' }],
  [dns.update, { interface_name: 'eth0', override_dhcp: false }],
  [route.create, routes('::/0', 'fe80::1')],
])('accepts %#, with 30 s to confirm', (definition, input) => {
  expect(validate(definition, input)).toEqual({ ...input, confirm_timeout: 30 });
});

it('leaves a route with fact references for the agent to judge', () => {
  expect(() => validateBeforeFacts(route.create, routes('fd00::/64', '@fact.custom.gateway'))).not.toThrow();
  expect(() => validateBeforeFacts(route.create, routes('@fact.custom.net1', 'fd00::1'))).not.toThrow();
});
