// Reads what dpkg and apt print.
import type { ResultOf } from '../../catalog/definition.ts';
import type { packageOperations } from './operations.ts';

export type Package = ResultOf<typeof packageOperations.package.list>['packages'][number];
export type Update = ResultOf<typeof packageOperations.package.listUpdates>['updates'][number];

export const DPKG_FORMAT: string =
  'Package Architecture Version db:Status-Want db:Status-Status Installed-Size binary:Summary'
    .split(' ')
    .map((field) => `\${${field}}`)
    .join('\t')
    .concat('\n');

/** The name as apt spells it: with the architecture only where that is a foreign one. */
export function aptName(name: string, architecture: string | undefined, native: string): string {
  return architecture && ![native, 'all'].includes(architecture) ? `${name}:${architecture}` : name;
}

/** Every package that dpkg has a record of, installed or not. */
export function parsePackages(text: string, native: string): Package[] {
  return text.split('\n').flatMap((line) => {
    const [name, architecture = '', version = '', wanted, state, kibibytes = '', ...summary] = line.split('\t');
    if (!name || !state) return [];
    return {
      name: aptName(name, architecture, native),
      version,
      architecture,
      description: summary.join(' '),
      // A package that only waits for triggers is configured, and dpkg counts it as installed.
      status: state.startsWith('triggers-') ? 'installed' : state,
      held: wanted === 'hold',
      size: /^\d{1,12}$/.test(kibibytes) ? Number(kibibytes) * 1024 : 0,
    };
  });
}

/** Of `apt list --upgradable`, which unlike a simulated upgrade also names the packages that are held. */
export function parseUpgradable(text: string, native: string): Update[] {
  const lines = text.matchAll(/^([^\s/]+)\/\S* (\S+) (\S+) \[upgradable from: (\S+)\]$/gm);
  return [...lines].map(([, name = '', new_version = '', architecture, current_version = '']) => ({
    name: aptName(name, architecture, native),
    current_version,
    new_version,
  }));
}

export interface Policy {
  name: string;
  /** The version that apt would choose. A virtual package has none. */
  candidate?: string;
  /** Those that a source offers. */
  versions: string[];
}

/** Of `apt-cache policy NAME`. */
export function parsePolicy(text: string): Policy | undefined {
  const [, name, candidate] = /^(\S+):\n {2}Installed: .*\n {2}Candidate: (\S+)$/m.exec(text) ?? [];
  if (!name) return undefined;
  const offered = text.matchAll(/^ (?:\*{3}| {3}) (\S+) -?\d+.*\n +-?\d+ [^/]/gm);
  return {
    name,
    candidate: candidate === '(none)' ? undefined : candidate,
    versions: [...offered].map(([, version = '']) => version),
  };
}

/** A package goes from one version to another, where `undefined` is none. One that is only configured stays. */
export interface Move {
  name: string;
  from?: string;
  to?: string;
}

/** Of `apt-get --simulate`. */
export function parseSimulation(text: string): Move[] {
  const moves = new Map<string, Move>();
  for (const [, verb, name = '', from, to] of text.matchAll(
    /^(Inst|Conf|Remv|Purg) (\S+)(?: \[(\S+)\])?(?: \((\S+))?/gm,
  )) {
    if (verb !== 'Conf') moves.set(name, { name, from, to });
    else if (!moves.has(name)) moves.set(name, { name, from: to, to });
  }
  return [...moves.values()];
}

export function parseKeptBack(text: string): string[] {
  return /^The following packages have been kept back:\n((?: .*\n)+)/m.exec(text)?.[1]?.match(/\S+/g) ?? [];
}

/** What apt printed, without its account of the steps that went well. */
export function complaintIn(output: string): string {
  const progress = /^(Hit:|Get:|Ign:|Reading |Building |\(Reading |Selecting |Preparing |Unpacking |Fetched )/;
  const lines = output.split(/[\r\n]+/).filter((line) => line.trim() && !progress.test(line));
  const summary = lines.findLastIndex((line) =>
    /^(\d+ upgraded, |After this operation|The following information)/.test(line),
  );
  return lines
    .slice(summary + 1)
    .slice(-15)
    .join('\n')
    .slice(-2000);
}
