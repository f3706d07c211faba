// The interfaces and routes that the kernel has now, as `ip -j` prints them.
import { z } from 'zod';
import { NotFound } from '../../host/errors.ts';
import { requireLinux } from '../../host/platform.ts';
import { tool } from '../../host/run.ts';
import { didYouMean } from '../../text/phrases.ts';
import { canonical, destinationOf } from './addresses.ts';

/** One odd entry never spoils a listing. */
export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z
    .array(z.unknown())
    .catch([])
    .transform((all) => all.flatMap((entry) => item.safeParse(entry).data ?? []));
}

const addressEntry = z
  .object({
    local: z.string(),
    prefixlen: z.int(),
    scope: z.string(),
    dynamic: z.boolean().default(false),
    dadfailed: z.boolean().default(false),
    valid_life_time: z.number().optional(),
  })
  .transform((entry) => ({ ...entry, cidr: canonical(`${entry.local}/${entry.prefixlen}`) }));

const linkEntry = z.object({
  ifindex: z.int(),
  ifname: z.string(),
  altnames: z.array(z.string()).default([]),
  flags: z.array(z.string()),
  mtu: z.int(),
  operstate: z.string().default('UNKNOWN'),
  address: z.string().optional(),
  permaddr: z.string().optional(),
  addr_info: listOf(addressEntry),
});

const hop = z.object({
  dev: z.string().default(''),
  gateway: z.string().optional(),
  via: z.object({ host: z.string() }).optional(),
});

const routeEntry = hop.extend({
  dst: z.string(),
  type: z.string().default('unicast'),
  scope: z.string().default('global'),
  protocol: z.string().default('boot'),
  metric: z.int().default(0),
  nexthops: z.array(hop).optional(),
});

export type Link = z.output<typeof linkEntry>;

export interface KernelRoute {
  destination: string;
  gateway: string;
  interface: string;
  metric: number;
  scope: string;
  type: string;
  /** Who added it. `boot` is the mark of `ip route add`. */
  protocol: string;
}

export function parseLinks(json: string): Link[] {
  return listOf(linkEntry).parse(JSON.parse(json));
}

/** A multipath route gives one entry for each of its hops. */
export function parseRouteTable(json: string, six: boolean): KernelRoute[] {
  const entries = listOf(routeEntry).parse(JSON.parse(json.trim() || '[]'));
  return entries.flatMap(({ dst, nexthops, metric, scope, type, protocol, ...only }) =>
    (nexthops ?? [only]).map(({ dev, gateway, via }) => ({
      destination: destinationOf(dst, six),
      gateway: canonical(gateway ?? via?.host ?? ''),
      interface: dev,
      metric,
      scope,
      type,
      protocol,
    })),
  );
}

export async function readLinks(): Promise<Link[]> {
  requireLinux();
  return parseLinks(await tool('ip', ['-j', 'address', 'show']));
}

export function findLink(links: Link[], name: string): Link {
  const link = links.find(({ ifname }) => ifname === name);
  if (link) return link;
  const names = links.map(({ ifname }) => ifname);
  throw new NotFound(`there is no interface ${name}${didYouMean(name, names)}`);
}

export async function readRouteTable(): Promise<KernelRoute[]> {
  requireLinux();
  const read = async (six: boolean): Promise<KernelRoute[]> =>
    parseRouteTable(await tool('ip', ['-j', six ? '-6' : '-4', 'route', 'show']), six);
  return (await Promise.all([false, true].map(read))).flat();
}

export async function routesOf({ ifname }: Link): Promise<KernelRoute[]> {
  return (await readRouteTable()).filter((route) => route.interface === ifname);
}

/** An interface with no cable gets no addresses, routes or DNS servers until it has one. */
export function isUnplugged(link: Link): boolean {
  return link.flags.includes('NO-CARRIER');
}
