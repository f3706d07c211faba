// What every network change has in common: OSAPI's own netplan files, and the one step that tries them.
import { basename } from 'node:path';
import { NotFound } from '../../host/errors.ts';
import { fileSteps, removeFileSteps } from '../../host/file-steps.ts';
import { requireRoot, requireSystemd, requireTool } from '../../host/platform.ts';
import type { JobContext } from '../../host/provider.ts';
import type { Step } from '../../host/step.ts';
import { findLink, isUnplugged, type Link, readLinks } from './kernel.ts';
import {
  allBlocks,
  type Block,
  blocksFor,
  blocksOf,
  NETPLAN_FOLDER,
  type NetplanFile,
  readNetplan,
  render,
  type Settings,
  validate,
} from './netplan.ts';
import { attempt, conclude, isUnderWay, type Trial, takeBack, tidy } from './rollback.ts';

/** OSAPI keeps one file for each of these, for each interface. */
export type Topic = 'interface' | 'dns' | 'route';

/** One topic of one interface, as the host has it. */
export interface Subject {
  name: string;
  path: string;
  /** What OSAPI's file holds, if there is one. */
  own?: Settings;
  /** What every other file says about the interface. */
  others: Block[];
  /** Throws `NotFound` when the interface is absent. */
  link(): Link;
  warn(message: string): void;
}

export interface Wish extends Pick<Trial, 'linkCommands' | 'resolved'> {
  /** For OSAPI's file. Without them the file is removed. */
  settings?: Settings;
  /** Further files to remove. */
  alsoRemove?: string[];
  /** How the running system differs from what is wanted. */
  differences(link: Link): Promise<string[]>;
}

export interface Request {
  topic: Topic;
  verb: 'create' | 'update' | 'delete';
  name: string;
  seconds: number;
  wish(subject: Subject): Wish | Promise<Wish>;
}

export function pathOf(topic: Topic, name: string): string {
  return `${NETPLAN_FOLDER}/osapi-${topic}-${name}.yaml`;
}

/** Netplan would take over an interface that it knows only DNS servers or routes of, and drop its addresses. */
export function requireConfigured({ name, others }: Subject): void {
  if (others.some(({ path }) => path !== pathOf('dns', name) && path !== pathOf('route', name))) return;
  throw new NotFound(`netplan does not configure ${name}; create the interface first`);
}

/** Refuses a list that would end up longer than asked. */
export function refuseMerged(
  { name, others }: Subject,
  noun: string,
  wanted: string[],
  listIn: (settings: Settings) => string[] | undefined,
): void {
  for (const { path, settings } of others) {
    const extra = listIn(settings)?.filter((item) => !wanted.includes(item));
    if (!extra?.length) continue;
    throw new Error(
      `${path} also gives ${name} the ${noun} ${extra.join(', ')}, which netplan would keep; remove it there first`,
    );
  }
}

/** Refuses a single value that a file read after OSAPI's would replace. */
function refuseOverridden({ name, path, others }: Subject, wanted: Settings): void {
  for (const later of others.filter((other) => basename(other.path) > basename(path))) {
    for (const key of ['dhcp4', 'dhcp6', 'mtu', 'macaddress', 'wakeonlan'] as const) {
      const value = later.settings[key];
      if (value === undefined || wanted[key] === undefined || value === wanted[key]) continue;
      throw new Error(
        `${later.path} sets ${key} of ${name} to ${value}, and netplan reads it last; remove it there first`,
      );
    }
  }
}

/** Refuses a block with a pattern, such as `name: en*`, through which the change would reach other interfaces. */
async function refuseShared(link: Link, links: Link[], blocks: Block[]): Promise<void> {
  const [first] = await blocksFor(link, blocks);
  if (!first?.settings.match) return;
  // A VLAN, bond or bridge borrows the hardware address of a port.
  for (const other of links.filter(({ address }) => address !== link.address)) {
    if ((await blocksFor(other, blocks))[0]?.id !== first.id) continue;
    throw new Error(
      `${first.path} configures ${link.ifname} and ${other.ifname} together; give each its own entry first`,
    );
  }
}

async function stepsFor({ path, text }: NetplanFile): Promise<Step[]> {
  return text === undefined ? removeFileSteps(path) : fileSteps({ path, content: text, mode: 0o600 });
}

/** The step that is still needed, if any. */
async function inspect(request: Request, context: JobContext): Promise<Step | undefined> {
  const { name, verb, seconds } = request;
  const [files, links] = await Promise.all([readNetplan(), readLinks()]);
  const path = pathOf(request.topic, name);
  const file = files.find((candidate) => candidate.path === path);
  if (verb === 'delete' && !file) return undefined;
  // The settings of an interface that has been taken out can still be deleted.
  const link = verb === 'delete' ? links.find(({ ifname }) => ifname === name) : findLink(links, name);
  const all = allBlocks(files);
  const [own] = file ? blocksOf(file) : [];
  const blocks = link ? await blocksFor(link, all) : all.filter(({ id }) => id === own?.id);
  const subject: Subject = {
    name,
    path,
    own: file && (own?.settings ?? {}),
    others: blocks.filter((block) => block.path !== path),
    link: () => findLink(links, name),
    warn: context.warn,
  };

  const { settings, alsoRemove = [], differences: compare, ...extras } = await request.wish(subject);
  const place = blocks[0] ?? { section: 'ethernets', id: name };
  const edits = [{ path, text: settings && render(place, settings) }, ...alsoRemove.map((path) => ({ path }))];
  const differences = async (): Promise<string[]> => {
    if (!link) return [];
    const now = findLink(await readLinks(), name);
    // A carrier that the change itself takes away is no excuse.
    return isUnplugged(now) && !link.flags.includes('LOWER_UP') ? [] : compare(now);
  };
  const writes = (await Promise.all(edits.map(stepsFor))).flat();
  const drift = writes.length ? [] : await differences();
  if (!writes.length && !drift.length) return undefined;
  if (verb === 'create' && file) {
    context.warn(`${path} exists already, and ${drift[0] ?? 'differs from the request'}; use update to change it`);
    return undefined;
  }

  if (link && settings) {
    refuseOverridden(subject, settings);
    await refuseShared(link, links, all);
    if (isUnplugged(link)) context.warn(`${name} has no carrier, so the change takes effect once it has`);
  }
  await validate(files, edits);
  const actions = writes.map(({ description }) => `${description}, `).join('');
  const description = `${actions}apply netplan${drift.length ? ` (${drift.join('; ')})` : ''}`;
  const diff = writes.map((write) => write.diff ?? '').join('') || undefined;
  return {
    description,
    diff,
    async run(): Promise<void> {
      // First, because storing it takes the broker.
      await context.checkpoint({ description });
      await attempt({ ...extras, edits, seconds, differences }, context);
    },
    undo: takeBack,
    release: tidy,
  };
}

/** Reports on a change that an earlier run of the agent began. It is never tried again: it may be why that one died. */
async function resume(request: Request, context: JobContext): Promise<Step> {
  if ((await conclude(context)) === 'no record' && (await inspect(request, context))) {
    throw new Error('the agent stopped during the change, which was rolled back or never applied');
  }
  return { description: String(context.resumed?.description), always: true, run: async () => {} };
}

export async function changeSteps(request: Request, context: JobContext): Promise<Step[]> {
  await requireTool('netplan');
  await requireSystemd();
  requireRoot("read and change netplan's files");
  if (context.resumed) return [await resume(request, context)];
  if (await isUnderWay()) throw new Error('an earlier network change is still on trial or being rolled back');
  const step = await inspect(request, context);
  return step ? [step] : [];
}
