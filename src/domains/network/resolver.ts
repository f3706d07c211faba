// The DNS servers and search domains that are in use now.
import { hasSystemd, readText } from '../../host/platform.ts';
import { tool, tryTool } from '../../host/run.ts';
import { canonical } from './addresses.ts';
import type { Link } from './kernel.ts';

const STUBS = ['127.0.0.53', '127.0.0.54'];

export interface Resolver {
  servers: string[];
  search_domains: string[];
}

/** The words that `resolvectl dns` or `resolvectl domain` prints for a link, or for `Global`. Long lists wrap. */
export function parseResolvectl(output: string, index?: number): string[] {
  const heading = index === undefined ? 'Global' : String.raw`Link ${index} \(\S+\)`;
  const list = new RegExp(String.raw`^${heading}:(.*(?:\n[ \t].*)*)`, 'm').exec(output)?.[1];
  return list?.match(/\S+/g) ?? [];
}

export function parseResolvConf(text: string): Resolver {
  const lines = text.split('\n').map((line) => line.replace(/[#;].*/, '').match(/\S+/g) ?? []);
  return {
    servers: lines.flatMap(([keyword, server]) => (keyword === 'nameserver' && server ? [canonical(server)] : [])),
    search_domains: (lines.findLast(([keyword]) => keyword === 'search' || keyword === 'domain') ?? [])
      .slice(1)
      .filter((domain) => domain !== '.'),
  };
}

/** Asked first, because resolvectl would start a resolver that somebody has stopped. */
export async function hasResolved(): Promise<boolean> {
  return (await hasSystemd()) && !(await tryTool('systemctl', ['is-active', 'systemd-resolved'])).exitCode;
}

/** What systemd-resolved has for the link, and what it has for the host as a whole. */
export async function readResolved({ ifindex }: Link): Promise<{ own: Resolver; global: Resolver }> {
  const [servers, domains] = await Promise.all([tool('resolvectl', ['dns']), tool('resolvectl', ['domain'])]);
  const of = (index?: number): Resolver => ({
    // After # comes the name on a TLS certificate, and a domain with ~ only steers queries.
    servers: parseResolvectl(servers, index).map((server) => canonical(server.replace(/#.*/, ''))),
    search_domains: parseResolvectl(domains, index).filter((domain) => !domain.startsWith('~')),
  });
  return { own: of(ifindex), global: of() };
}

export async function readResolvConf(): Promise<Resolver> {
  const listed = parseResolvConf((await readText('/etc/resolv.conf')) ?? '');
  if (!listed.servers.some((server) => STUBS.includes(server))) return listed;
  const upstream = parseResolvConf((await readText('/run/systemd/resolve/resolv.conf')) ?? '');
  return { ...listed, servers: upstream.servers };
}

/** An interface with no servers or no domains of its own uses the host's. */
export async function readResolver(link: Link): Promise<Resolver> {
  if (!(await hasResolved())) return readResolvConf();
  const { own, global } = await readResolved(link);
  return {
    servers: (own.servers.length ? own : global).servers,
    search_domains: (own.search_domains.length ? own : global).search_domains,
  };
}
