import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';
import { hasHostBits, isSix } from './addresses.ts';

const DOMAIN = /^(?=.{1,253}$)\w[\w-]{0,62}(\.\w[\w-]{0,62})*\.?$/;

function anyOf(hint: string, ...schemas: z.ZodType[]): z.ZodString {
  return z.string().refine((value) => schemas.some((schema) => schema.safeParse(value).success), `must be ${hint}`);
}

const ip = anyOf('an IPv4 or IPv6 address', z.ipv4(), z.ipv6());
const cidr = anyOf('an address with a prefix length, such as 10.0.0.5/24', z.cidrv4(), z.cidrv6());
const interfaceName = z
  .string()
  .regex(/^\w[\w.-]{0,14}$/, 'must be an interface name of up to 15 letters, digits, ".", "-" and "_"')
  .describe('Interface name');

const confirmation = {
  confirm_timeout: z
    .int()
    .min(5)
    .max(600)
    .default(30)
    .describe('Seconds in which the agent must reach the broker again, or the change is rolled back'),
};
const outcome = { rolled_back: z.boolean().optional().describe('The previous configuration was put back') };
const guarded = {
  permission: 'network:write',
  repeatable: true,
  disconnects: true,
  locks: ['netplan'],
  // Applying, a reboot or a rollback, and the wait for the agent's old connection to die.
  timeLimit: { seconds: 240, plus: 'confirm_timeout' },
} as const;

const interfaceState = z.object({
  name: z.string(),
  ipv4: z.string().optional(),
  ipv6: z.string().optional(),
  mac: z.string().optional(),
  family: z.enum(['inet', 'inet6', 'dual']).optional(),
  addresses: z.array(z.string()),
  mac_address: z.string().optional(),
  mtu: z.int(),
  state: z.string().describe("The kernel's operational state, such as up or down"),
  dhcp4: z.boolean(),
  dhcp6: z.boolean(),
  gateway4: z.string().optional(),
  gateway6: z.string().optional(),
  wakeonlan: z.boolean().optional().describe('As netplan has it. Absent where netplan has no say'),
  primary: z.boolean().describe('Carries the preferred default route'),
});

const interfaceSettings = {
  dhcp4: z.boolean().optional().describe('Get an IPv4 address by DHCP'),
  dhcp6: z.boolean().optional().describe('Get an IPv6 address by DHCP'),
  addresses: z.array(cidr).max(256).optional().describe('Every static address, such as 10.0.0.5/24'),
  gateway4: anyOf('an IPv4 address, or none', z.ipv4(), z.literal('none'))
    .optional()
    .describe('IPv4 default gateway, or none'),
  gateway6: anyOf('an IPv6 address, or none', z.ipv6(), z.literal('none'))
    .optional()
    .describe('IPv6 default gateway, or none'),
  mtu: z.int().min(68).max(65_536).optional().describe('Largest packet, in bytes'),
  mac_address: z
    .string()
    .regex(/^[\da-f][02468ace](:[\da-f]{2}){5}$/i, 'must be a unicast MAC address, such as 02:00:00:12:34:56')
    .optional()
    .describe('Hardware address to use'),
  wakeonlan: z.boolean().optional().describe('Wake the host on a magic packet'),
};

function requireOneOf(input: Record<string, unknown>, fields: string[]): string | undefined {
  const given = fields.some((field) => [input[field] ?? []].flat().length);
  return given ? undefined : `there is nothing to set: give at least one of ${fields.join(', ')}`;
}

const interfaceChange = {
  ...guarded,
  input: { name: interfaceName, ...interfaceSettings, ...confirmation },
  result: { name: z.string(), ...outcome },
  check: (input: Record<string, unknown>) => requireOneOf(input, Object.keys(interfaceSettings)),
};
const interfaceCommand = { flags: { addresses: 'address' }, tables: [{ columns: ['name'] }] };

const route = z
  .strictObject({
    to: cidr
      .refine((network) => !hasHostBits(network), 'must be a network, with no bits set after its prefix')
      .describe('Destination network'),
    via: ip.describe('Gateway'),
    metric: z.int().min(0).max(4_294_967_294).optional().describe('The lowest is preferred'),
  })
  .refine(
    // A fact reference has no family until the agent has filled it in.
    ({ to, via }) => isSix(to) === isSix(via) || `${to}${via}`.includes('@fact.'),
    'must have a destination and a gateway of the same IP version',
  );

const routeChange = {
  ...guarded,
  input: {
    interface_name: interfaceName,
    routes: z.array(route).min(1).max(256).describe('Every route that OSAPI keeps on this interface'),
    ...confirmation,
  },
  result: { interface: z.string(), ...outcome },
};
const routeCommand = { flags: { interface_name: 'interface' }, tables: [{ columns: ['interface'] }] };
const routeFlags = {
  ...routeCommand.flags,
  routes: {
    name: 'route',
    spelling: {
      patterns: [
        String.raw`^(?<to>[^:]+):(?<via>[^:\[\]]+)(?::(?<metric>\d+))?$`,
        String.raw`^(?<to>[^\[\]]+):\[(?<via>[^\[\]]+)\](?::(?<metric>\d+))?$`,
      ],
      hint: 'TO:VIA[:METRIC], with an IPv6 gateway in brackets: fd00:1::/64:[fd00::1]:100',
    },
  },
};

const routeListing = {
  routes: z.array(
    z.object({
      destination: z.string(),
      gateway: z.string(),
      interface: z.string(),
      metric: z.int(),
      scope: z.string(),
      type: z.string().describe('unicast, blackhole, unreachable, prohibit or throw'),
    }),
  ),
};
const routeTables = [{ rows: 'routes', columns: ['destination', 'gateway', 'interface', 'metric', 'type'] }];

export const networkOperations = {
  ping: {
    do: query({
      name: 'network.ping.do',
      summary: 'Ping an address from a host',
      route: 'POST /network/ping',
      permission: 'network:read',
      input: {
        address: anyOf(
          'an IP address or a host name',
          z.ipv6(),
          z.string().regex(/^f[ef][\da-f]{2}:[\da-f:]+%\w[\w.-]{0,14}$/i),
          z.string().regex(DOMAIN),
        ).describe('IP address or host name'),
      },
      result: {
        packets_sent: z.int(),
        packets_received: z.int(),
        packet_loss: z.number().describe('In percent'),
        min_rtt: z.string().optional(),
        avg_rtt: z.string().optional(),
        max_rtt: z.string().optional(),
      },
      cli: {
        words: 'node network ping',
        example: '--address 192.0.2.1 --target _all',
        tables: [
          {
            columns: [
              'SENT=packets_sent',
              'RECEIVED=packets_received',
              'LOSS=packet_loss:percent',
              'MIN=min_rtt',
              'AVG=avg_rtt',
              'MAX=max_rtt',
            ],
          },
        ],
      },
    }),
  },
  dns: {
    get: query({
      name: 'network.dns.get',
      summary: "Show an interface's DNS servers and search domains",
      route: 'GET /network/dns/{interface_name}',
      permission: 'network:read',
      input: { interface_name: interfaceName },
      result: { servers: z.array(z.string()), search_domains: z.array(z.string()) },
      cli: { words: 'node network dns get', example: '--interface-name @fact.interface.primary' },
    }),
    update: change({
      ...guarded,
      name: 'network.dns.update',
      summary: "Set an interface's DNS servers and search domains",
      route: 'PUT /network/dns',
      status: 202,
      input: {
        interface_name: interfaceName,
        servers: z.array(ip).min(1).max(32).optional().describe('DNS servers, in order'),
        search_domains: z
          .array(z.string().regex(DOMAIN, 'must be a domain name'))
          .max(32)
          .optional()
          .describe('Search domains, in order'),
        override_dhcp: z.boolean().optional().describe('Ignore the servers and domains that DHCP offers'),
        ...confirmation,
      },
      result: outcome,
      check: (input) => requireOneOf(input, ['servers', 'search_domains', 'override_dhcp']),
      cli: {
        words: 'node network dns update',
        example: '--interface-name eth0 --servers 192.0.2.53,192.0.2.54 --target web-01',
        tables: [{ columns: [] }],
      },
    }),
    delete: change({
      ...guarded,
      name: 'network.dns.delete',
      summary: 'Remove the DNS settings that OSAPI gave an interface',
      route: 'DELETE /network/dns',
      destructive: true,
      input: { interface_name: interfaceName, ...confirmation },
      inBody: ['interface_name', 'confirm_timeout'],
      result: outcome,
      cli: {
        words: 'node network dns delete',
        example: '--interface-name eth0 --target web-01',
        tables: [{ columns: [] }],
      },
    }),
  },
  interface: {
    list: query({
      name: 'network.interface.list',
      summary: 'List network interfaces',
      route: 'GET /network/interface',
      permission: 'network:read',
      result: { interfaces: z.array(interfaceState) },
      cli: {
        words: 'node network interface list',
        tables: [{ rows: 'interfaces', columns: ['name', 'state', 'ipv4', 'ipv6', 'mtu', 'primary'] }],
      },
    }),
    get: query({
      name: 'network.interface.get',
      summary: 'Show a network interface',
      route: 'GET /network/interface/{name}',
      permission: 'network:read',
      input: { name: interfaceName },
      result: { interface: interfaceState },
      cli: {
        words: 'node network interface get',
        example: '--name eth0',
        tables: [
          {
            columns: ['name', 'state', 'addresses', 'gateway4', 'gateway6', 'dhcp4', 'dhcp6', 'mtu', 'mac'].map(
              (field) => `${field.toUpperCase()}=interface.${field}`,
            ),
          },
        ],
      },
    }),
    create: change({
      ...interfaceChange,
      name: 'network.interface.create',
      summary: 'Configure a network interface',
      route: 'POST /network/interface/{name}',
      cli: {
        ...interfaceCommand,
        words: 'node network interface create',
        example: '--name eth1 --address 10.0.0.5/24 --target web-01',
      },
    }),
    update: change({
      ...interfaceChange,
      name: 'network.interface.update',
      summary: "Change a network interface's settings",
      route: 'PUT /network/interface/{name}',
      cli: {
        ...interfaceCommand,
        words: 'node network interface update',
        example: '--name eth1 --mtu 9000 --target web-01',
      },
    }),
    delete: change({
      ...guarded,
      name: 'network.interface.delete',
      summary: 'Remove the settings that OSAPI gave a network interface',
      route: 'DELETE /network/interface/{name}',
      destructive: true,
      input: { name: interfaceName, ...confirmation },
      result: interfaceChange.result,
      cli: {
        words: 'node network interface delete',
        example: '--name eth1 --target web-01',
        tables: interfaceCommand.tables,
      },
    }),
  },
  route: {
    list: query({
      name: 'network.route.list',
      summary: 'List the main routing table',
      route: 'GET /network/route',
      permission: 'network:read',
      result: routeListing,
      cli: { words: 'node network route list', tables: routeTables },
    }),
    get: query({
      name: 'network.route.get',
      summary: "List an interface's routes",
      route: 'GET /network/route/{interface_name}',
      permission: 'network:read',
      input: { interface_name: interfaceName },
      result: routeListing,
      cli: { ...routeCommand, words: 'node network route get', example: '--interface eth0', tables: routeTables },
    }),
    create: change({
      ...routeChange,
      name: 'network.route.create',
      summary: 'Give an interface static routes',
      route: 'POST /network/route/{interface_name}',
      cli: {
        ...routeCommand,
        words: 'node network route create',
        flags: routeFlags,
        example: '--interface eth1 --route 10.1.0.0/16:10.0.0.1 --target web-01',
      },
    }),
    update: change({
      ...routeChange,
      name: 'network.route.update',
      summary: "Replace an interface's static routes",
      route: 'PUT /network/route/{interface_name}',
      cli: {
        ...routeCommand,
        words: 'node network route update',
        flags: routeFlags,
        example: "--interface eth1 --route '10.1.0.0/16:10.0.0.1:50,fd00:1::/64:[fd00::1]' --target web-01",
      },
    }),
    delete: change({
      ...guarded,
      name: 'network.route.delete',
      summary: 'Remove the static routes that OSAPI gave an interface',
      route: 'DELETE /network/route/{interface_name}',
      destructive: true,
      input: { interface_name: interfaceName, ...confirmation },
      result: routeChange.result,
      cli: { ...routeCommand, words: 'node network route delete', example: '--interface eth1 --target web-01' },
    }),
  },
};

export type NetworkOperations = typeof networkOperations;
