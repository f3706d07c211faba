// Netplan's files, and what each says about an interface. Netplan reads them in order of name: a later value
// replaces an earlier one, but lists are joined.
import { mkdir, mkdtemp, readdir, readFile, readlink, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { parse, stringify } from 'yaml';
import { z } from 'zod';
import { ifMissing } from '../../host/errors.ts';
import { tryTool } from '../../host/run.ts';
import { messageOf } from '../../text/phrases.ts';
import { canonical, destinationOf, everywhere, isSix } from './addresses.ts';
import { type Link, listOf } from './kernel.ts';

export const NETPLAN_FOLDER = '/etc/netplan';
/** A file hides those of the same name in the folders before it. */
const FOLDERS = ['/lib/netplan', NETPLAN_FOLDER, '/run/netplan'];
const HEADER = '# Written by OSAPI, which replaces this file when it changes these settings.\n';

const optional = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> => schema.optional().catch(undefined);
const word = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const flag = optional(word.transform((text) => /^(true|yes|y|on)$/i.test(text)));
const count = optional(word.transform(Number));
// An address with a label or a lifetime is a map with one key.
const address = z.union([z.string(), z.looseObject({}).transform((map) => Object.keys(map).join())]);
const overrides = optional(z.object({ 'use-dns': flag, 'use-domains': flag }));
const route = z
  .object({ to: z.string(), via: optional(z.string().transform(canonical)), metric: count, table: count })
  .transform(({ to, ...rest }): Route => ({ to: destinationOf(to, isSix(`${to}${rest.via}`)), ...rest }));

const settingsSchema = z
  .object({
    match: optional(
      z.object({ name: word, macaddress: word, driver: z.union([z.string(), z.array(z.string())]) }).partial(),
    ),
    'set-name': optional(word),
    dhcp4: flag,
    dhcp6: flag,
    addresses: optional(listOf(address.transform(canonical))),
    gateway4: optional(z.string()),
    gateway6: optional(z.string()),
    routes: optional(listOf(route)),
    mtu: count,
    macaddress: optional(z.string().toLowerCase()),
    wakeonlan: flag,
    nameservers: optional(
      z.object({ addresses: listOf(z.string().transform(canonical)), search: listOf(word) }).partial(),
    ),
    'dhcp4-overrides': overrides,
    'dhcp6-overrides': overrides,
  })
  .partial();

export type Settings = z.output<typeof settingsSchema>;
export type Route = { to: string; via?: string; metric?: number; table?: number };

/** Where an interface is described: `network.<section>.<id>`. The id need not be its name. */
export interface Place {
  section: string;
  id: string;
}

/** What one file says in one place. */
export interface Block extends Place {
  path: string;
  settings: Settings;
}

export interface NetplanFile {
  path: string;
  /** Without it, the file is to be removed. */
  text?: string;
}

function entriesOf(value: unknown): [string, unknown][] {
  return typeof value === 'object' && value ? Object.entries(value) : [];
}

export function blocksOf({ path, text = '' }: NetplanFile): Block[] {
  try {
    const { network } = parse(text, { uniqueKeys: false, stringKeys: true, logLevel: 'error' }) ?? {};
    return entriesOf(network).flatMap(([section, definitions]) =>
      entriesOf(definitions).flatMap(([id, said]) => {
        const settings = settingsSchema.safeParse(said).data;
        return settings ? [{ path, section, id, settings }] : [];
      }),
    );
  } catch (cause) {
    // A damaged file of OSAPI's own must not stand in the way of its repair.
    if (basename(path).startsWith('osapi-')) return [];
    // The further lines quote the file, which may hold a wireless password.
    throw new Error(`${path} is not valid YAML: ${messageOf(cause).split(/:?\n/)[0]}`, { cause });
  }
}

export function render({ section, id }: Place, settings: Settings): string {
  const network = { version: 2, [section]: { [id]: settings } };
  return HEADER + stringify({ network }, { aliasDuplicateObjects: false, compat: 'yaml-1.1' });
}

/** The files that count, in the order in which netplan reads them. */
function inEffect(files: NetplanFile[]): NetplanFile[] {
  const ranked = FOLDERS.flatMap((folder) => files.filter(({ path }) => dirname(path) === folder));
  const byName = new Map(ranked.map((file) => [basename(file.path), file]));
  return [...byName].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, file]) => file);
}

export async function readNetplan(): Promise<NetplanFile[]> {
  const files: NetplanFile[] = [];
  for (const folder of FOLDERS) {
    for (const name of (await readdir(folder).catch(ifMissing)) ?? []) {
      const path = join(folder, name);
      if (/^[^.].*\.yaml$/.test(name)) files.push({ path, text: await readFile(path, 'utf8').catch(ifMissing) });
    }
  }
  return files;
}

export function allBlocks(files: NetplanFile[]): Block[] {
  return inEffect(files).flatMap(blocksOf);
}

/** Right for single values only: of a list it keeps the last file's part. */
export function lastSaid(blocks: Block[]): Settings {
  return Object.assign({}, ...blocks.map(({ settings }) => settings));
}

/** The routes of the main table, with the older spelling of a default route among them. */
export function routesIn({ routes = [], gateway4, gateway6 }: Settings): Route[] {
  const gateways = [gateway4, gateway6].flatMap((via) => (via ? { to: everywhere(isSix(via)), via } : []));
  return [...routes.filter(({ table = 254 }) => table === 254), ...gateways];
}

function fitsGlob(glob: string, text: string): boolean {
  const pattern = glob.replace(/\[(!?)([\w-]+)\]|\W/g, (sign, not, set) => {
    if (set) return `[${not && '^'}${set}]`;
    return { '*': '.*', '?': '.' }[sign] ?? `\\${sign}`;
  });
  return new RegExp(`^${pattern}$`).test(text);
}

async function describes(id: string, { match, 'set-name': newName }: Settings, link: Link): Promise<boolean> {
  const names = [link.ifname, ...link.altnames];
  if (newName === link.ifname) return true;
  if (!match) return names.includes(id);
  if (match.name && !names.some((name) => fitsGlob(match.name ?? '', name))) return false;
  if (match.macaddress && match.macaddress.toLowerCase() !== (link.permaddr ?? link.address)) return false;
  if (!match.driver) return true;
  const driver = await readlink(`/sys/class/net/${link.ifname}/device/driver`).catch(ifMissing);
  return [match.driver].flat().some((glob) => driver && fitsGlob(glob, basename(driver)));
}

/** What the files say about a link. Where several ids fit it, systemd-networkd goes by the first. */
export async function blocksFor(link: Link, blocks: Block[]): Promise<Block[]> {
  for (const id of [...new Set(blocks.map((block) => block.id))].sort()) {
    const same = blocks.filter((block) => block.id === id);
    if (await describes(id, lastSaid(same), link)) return same;
  }
  return [];
}

/** Has netplan judge the files as they would be after the edits, in a folder of their own. */
export async function validate(files: NetplanFile[], edits: NetplanFile[]): Promise<void> {
  const root = await mkdtemp(join(tmpdir(), 'osapi-netplan-'));
  try {
    for (const [path, text] of new Map([...files, ...edits].map(({ path, text }) => [root + path, text]))) {
      await mkdir(dirname(path), { recursive: true });
      if (text !== undefined) await writeFile(path, text, { mode: 0o600 });
    }
    const { exitCode, stderr } = await tryTool('netplan', ['generate', '--root-dir', root]);
    if (!exitCode) return;
    const lines = stderr.replaceAll(root, '').trim().split('\n');
    throw new Error(`netplan refuses this configuration: ${lines.find((line) => /error/i.test(line)) ?? lines.at(-1)}`);
  } finally {
    await rm(root, { recursive: true, force: true });
  }
}
