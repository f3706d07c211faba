// An interface's addresses, gateways and link settings.
import type { ParsedInputOf, ResultOf } from '../../catalog/definition.ts';
import { primaryInterface, readRoutes } from '../../host/routes.ts';
import { canonical, everywhere, isSix } from './addresses.ts';
import { pathOf, refuseMerged, requireConfigured, type Subject, type Wish } from './change.ts';
import { type Link, readRouteTable } from './kernel.ts';
import { allBlocks, type Block, blocksFor, lastSaid, type Route, readNetplan, routesIn } from './netplan.ts';
import type { NetworkOperations } from './operations.ts';
import { refuseRivals, routeDifferences } from './routes.ts';

type Input = ParsedInputOf<NetworkOperations['interface']['create']>;
type InterfaceState = ResultOf<NetworkOperations['interface']['get']>['interface'];

/** Only root may read netplan's files, and a listing must do without them. */
async function readableBlocks(): Promise<Block[]> {
  return readNetplan()
    .then(allBlocks)
    .catch(() => []);
}

function hasLease(link: Link, six: boolean): boolean {
  // An IPv6 address with a shorter prefix comes from a router's advertisement.
  return link.addr_info.some(({ cidr, dynamic, prefixlen }) => dynamic && (six ? prefixlen === 128 : !isSix(cidr)));
}

/** Reads once what the descriptions of all interfaces draw on. */
export async function interfaceDescriber(): Promise<(link: Link) => Promise<InterfaceState>> {
  const [routes, blocks, primary] = await Promise.all([
    readRouteTable(),
    readableBlocks(),
    readRoutes().then(primaryInterface),
  ]);
  return async (link) => {
    const own = await blocksFor(link, blocks);
    const said = own.length ? { dhcp4: false, dhcp6: false, wakeonlan: false, ...lastSaid(own) } : undefined;
    const [ipv4, ipv6] = [false, true].map((six) => {
      const all = link.addr_info.filter(({ local }) => isSix(local) === six);
      return (all.find(({ scope }) => scope === 'global') ?? all[0])?.local;
    });
    const [gateway4, gateway6] = [false, true].map(
      (six) =>
        routes.find((route) => route.interface === link.ifname && route.destination === everywhere(six))?.gateway ||
        undefined,
    );
    return {
      name: link.ifname,
      ipv4,
      ipv6,
      mac: link.address,
      family: ipv4 ? (ipv6 ? 'dual' : 'inet') : ipv6 ? 'inet6' : undefined,
      addresses: link.addr_info.map(({ cidr }) => cidr),
      mac_address: link.address,
      mtu: link.mtu,
      state: link.operstate.toLowerCase(),
      dhcp4: said?.dhcp4 ?? hasLease(link, false),
      dhcp6: said?.dhcp6 ?? hasLease(link, true),
      gateway4,
      gateway6,
      wakeonlan: said?.wakeonlan,
      primary: link.ifname === primary,
    };
  };
}

function staticAddresses(link: Link): string[] {
  return link.addr_info.filter(({ dynamic, dadfailed }) => !dynamic && !dadfailed).map(({ cidr }) => cidr);
}

function addressDifferences(link: Link, wanted: string[]): string[] {
  const live = staticAddresses(link);
  const automatic = link.addr_info.filter(({ scope }) => scope !== 'global').map(({ cidr }) => cidr);
  const extra = live.filter((address) => !wanted.includes(address) && !automatic.includes(address));
  return [
    ...wanted.filter((address) => !live.includes(address)).map((address) => `${link.ifname} lacks ${address}`),
    ...extra.map((address) => `${link.ifname} also has ${address}`),
  ];
}

/** The default routes that OSAPI's file will hold. */
function gatewayRoutes({ gateway4, gateway6 }: Input, subject: Subject): Route[] {
  const asked: Route[] = [];
  const all = [gateway4, gateway6].flatMap((gateway, index) => {
    const to = everywhere(index === 1);
    const defaultsIn = (routes: Route[]): Route[] => routes.filter((route) => route.to === to);
    if (!gateway) return defaultsIn(routesIn(subject.own ?? {}));
    if (gateway !== 'none') asked.push({ to, via: canonical(gateway) });
    else refuseMerged(subject, 'gateway', [], (other) => defaultsIn(routesIn(other)).flatMap(({ via }) => via ?? []));
    return defaultsIn(asked);
  });
  refuseRivals(subject, asked);
  return all;
}

export function createInterface(subject: Subject, input: Input): Wish {
  const { name, own = {} } = subject;
  const { dhcp4, mtu } = input;
  const mac = input.mac_address?.toLowerCase();
  const addresses = input.addresses && [...new Set(input.addresses.map(canonical))];
  if (addresses) refuseMerged(subject, 'address', addresses, (other) => other.addresses);
  const gateways = gatewayRoutes(input, subject);
  const before = subject.link();
  return {
    settings: {
      dhcp4: dhcp4 ?? own.dhcp4,
      dhcp6: input.dhcp6 ?? own.dhcp6,
      addresses: addresses ?? own.addresses,
      routes: gateways.length ? gateways : undefined,
      mtu: mtu ?? own.mtu,
      macaddress: mac ?? own.macaddress,
      wakeonlan: input.wakeonlan ?? own.wakeonlan,
    },
    linkCommands: [
      ...(mtu ? [`link set dev ${name} mtu ${before.mtu}`] : []),
      ...(mac ? [`link set dev ${name} address ${before.address}`] : []),
    ],
    differences: async (link) => [
      ...(addresses ? addressDifferences(link, addresses) : []),
      ...(dhcp4 === false && hasLease(link, false) ? [`${name} still has an address from DHCP`] : []),
      ...(mtu && mtu !== link.mtu ? [`${name} has the MTU ${link.mtu}`] : []),
      ...(mac && mac !== link.address ? [`${name} has the hardware address ${link.address}`] : []),
      ...(input.gateway4 || input.gateway6 ? await routeDifferences(subject, gateways, link) : []),
    ],
  };
}

export function updateInterface(subject: Subject, input: Input): Wish {
  if (!subject.own) requireConfigured(subject);
  return createInterface(subject, input);
}

export function deleteInterface({ name, own = {}, others }: Subject): Wish {
  const dependants = [pathOf('dns', name), pathOf('route', name)];
  const kept = others.flatMap(({ settings }) => settings.addresses ?? []);
  const removed = (own.addresses ?? []).filter((address) => !kept.includes(address));
  return {
    // On their own they would keep the interface in netplan's hands, with no address to use them from.
    alsoRemove: others.every(({ path }) => dependants.includes(path)) ? dependants : [],
    differences: async (link) =>
      staticAddresses(link)
        .filter((address) => removed.includes(address))
        .map((address) => `${name} still has ${address}`),
  };
}
