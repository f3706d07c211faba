// Facts about this host. One that cannot be gathered is left out, and the others stand.
import { readdir } from 'node:fs/promises';
import { availableParallelism, cpus, hostname, networkInterfaces, release } from 'node:os';
import type { Facts } from '../catalog/host-shapes.ts';
import { ifMissing } from './errors.ts';
import { hasSystemd, isContainer, osRelease, readOsInfo, readText } from './platform.ts';
import { primaryInterface, readRoutes } from './routes.ts';
import { hasTool, tool } from './run.ts';

/** A router can hold a million routes, and the facts must fit in one message. */
const MAX_ITEMS = 256;
const ARCHITECTURES: Record<string, string> = { x64: 'amd64', ia32: '386' };
const PACKAGE_MANAGERS = {
  apt: 'apt-get',
  dnf: 'dnf',
  yum: 'yum',
  zypper: 'zypper',
  apk: 'apk',
  pacman: 'pacman',
  brew: 'brew',
};

type Interface = NonNullable<Facts['interfaces']>[number];
export type Gatherers = { [Name in keyof Facts]: () => Facts[Name] | Promise<Facts[Name]> };

async function readInterfaces(): Promise<Interface[]> {
  const found = new Map<string, Interface>();
  for (const [name, all = []] of Object.entries(networkInterfaces())) {
    const addresses = all.filter(({ internal }) => !internal);
    const ipv4 = addresses.find(({ family }) => family === 'IPv4')?.address;
    const sixes = addresses.filter(({ family }) => family === 'IPv6');
    const ipv6 = (sixes.find(({ scopeid }) => !scopeid) ?? sixes[0])?.address;
    const single = ipv4 ? 'inet' : 'inet6';
    if (addresses[0])
      found.set(name, { name, ipv4, ipv6, mac: addresses[0].mac, family: ipv4 && ipv6 ? 'dual' : single });
  }
  // Node lists only the interfaces that have an address.
  for (const name of ((await readdir('/sys/class/net').catch(ifMissing)) ?? []).slice(0, MAX_ITEMS)) {
    if (found.has(name) || (await readText(`/sys/class/net/${name}/operstate`))?.trim() !== 'up') continue;
    found.set(name, { name, mac: (await readText(`/sys/class/net/${name}/address`))?.trim() });
  }
  return [...found.values()].slice(0, MAX_ITEMS);
}

export const GATHERERS: Gatherers = {
  architecture: () => ARCHITECTURES[process.arch] ?? process.arch,
  kernel_version: release,
  cpu_count: () => cpus().length || availableParallelism(),
  // A lookup can hang on a dead resolver, which a child process can be rid of.
  fqdn: () => tool('hostname', ['-f'], { timeoutMs: 1000 }).then((name) => name.trim() || hostname(), hostname),
  os_info: readOsInfo,
  os_family: async () => {
    const { ID, ID_LIKE } = await osRelease();
    return ID_LIKE?.split(' ').at(-1) || ID || process.platform;
  },
  service_mgr: async () => ((await hasSystemd()) ? 'systemd' : 'unknown'),
  package_mgr: async () => {
    for (const [name, program] of Object.entries(PACKAGE_MANAGERS)) if (await hasTool(program)) return name;
    return 'unknown';
  },
  containerized: isContainer,
  interfaces: readInterfaces,
  primary_interface: async () => primaryInterface(await readRoutes()),
  routes: async () => (await readRoutes()).slice(0, MAX_ITEMS),
};

export async function gatherFacts(
  onError: (fact: string, error: unknown) => void,
  gatherers = GATHERERS,
): Promise<Facts> {
  const gathered = Object.entries(gatherers).map(async ([name, gather]) => {
    try {
      return [name, await gather()];
    } catch (error) {
      onError(name, error);
      return [name, undefined];
    }
  });
  return Object.fromEntries((await Promise.all(gathered)).filter(([, value]) => value !== undefined));
}
