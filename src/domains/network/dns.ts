// An interface's DNS servers and search domains.
import type { ParsedInputOf } from '../../catalog/definition.ts';
import { Unsupported } from '../../host/errors.ts';
import { exists } from '../../host/platform.ts';
import { canonical, isSix } from './addresses.ts';
import { refuseMerged, requireConfigured, type Subject, type Wish } from './change.ts';
import type { Link } from './kernel.ts';
import { lastSaid, type Settings } from './netplan.ts';
import type { NetworkOperations } from './operations.ts';
import { hasResolved, readResolvConf, readResolved } from './resolver.ts';

type Input = ParsedInputOf<NetworkOperations['dns']['update']>;

function plainDomain(domain: string): string {
  return domain.toLowerCase().replace(/\.$/, '');
}

function settingsFor({ servers, search_domains, override_dhcp }: Input, own: Settings = {}): Settings {
  const addresses = servers ? [...new Set(servers.map(canonical))] : own.nameservers?.addresses;
  const search = search_domains ? [...new Set(search_domains.map(plainDomain))] : own.nameservers?.search;
  const useDhcp = override_dhcp === undefined ? own['dhcp4-overrides']?.['use-dns'] : !override_dhcp;
  // systemd-networkd wants the two to agree.
  const overrides = useDhcp === undefined ? undefined : { 'use-dns': useDhcp, 'use-domains': useDhcp };
  return { nameservers: { addresses, search }, 'dhcp4-overrides': overrides, 'dhcp6-overrides': overrides };
}

function compare(
  noun: string,
  wanted: string[] | undefined,
  live: string[],
  mayStay: (item: string) => boolean,
): string[] {
  const counted = live.filter((item) => wanted?.includes(item) || !mayStay(item));
  if (!wanted || counted.join() === wanted.join()) return [];
  return [`the ${noun} in use are ${live.join(', ') || 'none'}`];
}

/** The servers in use, if they cannot have come from netplan or from a router's advertisement. */
async function serversSetByHand({ own = {}, others, link }: Subject): Promise<string[]> {
  const { servers } = (await readResolved(link())).own;
  const listed = [own, ...others.map(({ settings }) => settings)].flatMap(({ nameservers }) => nameservers?.addresses);
  return servers.some((server) => !isSix(server) && !listed.includes(server)) ? servers : [];
}

export async function updateDns(subject: Subject, input: Input): Promise<Wish> {
  const resolved = await hasResolved();
  if (!resolved && !(await exists('/run/NetworkManager'))) {
    throw new Unsupported("neither systemd-resolved nor NetworkManager is running to use netplan's DNS settings");
  }
  requireConfigured(subject);
  const settings = settingsFor(input, subject.own);
  const servers = input.servers && settings.nameservers?.addresses;
  const domains = input.search_domains && settings.nameservers?.search;
  if (servers) refuseMerged(subject, 'DNS server', servers, (other) => other.nameservers?.addresses);
  if (domains) refuseMerged(subject, 'search domain', domains, (other) => other.nameservers?.search?.map(plainDomain));
  for (const { path, settings: other } of subject.others) {
    // The other file's items come first, whatever their place in OSAPI's.
    if (!servers || (other.nameservers?.addresses ?? []).every((server, at) => server === servers[at])) continue;
    throw new Error(
      `${path} lists these DNS servers in another order, which netplan would keep; remove them there first`,
    );
  }

  const said = lastSaid(subject.others);
  const useDhcp = settings['dhcp4-overrides']?.['use-dns'] ?? said['dhcp4-overrides']?.['use-dns'] ?? true;
  const leased = useDhcp && Boolean(said.dhcp4 || said.dhcp6);
  if (leased && input.override_dhcp === undefined) {
    subject.warn(`${subject.name} also uses the DNS settings that DHCP offers; set override_dhcp to ignore them`);
  }
  return {
    settings,
    resolved: resolved ? { link: subject.name, servers: leased ? [] : await serversSetByHand(subject) } : undefined,
    async differences(link: Link): Promise<string[]> {
      const live = resolved ? (await readResolved(link)).own : await readResolvConf();
      // resolv.conf holds every interface's settings, and a router may advertise IPv6 servers.
      const shared = leased || !resolved;
      return [
        ...compare('DNS servers', servers, live.servers, (server) => shared || isSix(server)),
        ...compare('search domains', domains, live.search_domains.map(plainDomain), () => shared),
      ];
    },
  };
}

export function deleteDns(): Wish {
  // DHCP or another file may name the same servers, so those in use cannot show that OSAPI's are gone.
  return { differences: async () => [] };
}
