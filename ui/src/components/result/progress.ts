import type { HostReport, Progress } from '@osapi/stack/index.ts';
import type { Tone } from '@/primitives/tone.ts';

/** In the order in which an operator wants to hear of them. */
export const TONES: Record<Progress, Tone> = {
  failed: 'danger',
  running: 'accent',
  changed: 'warn',
  unchanged: 'ok',
  skipped: 'neutral',
  pending: 'neutral',
};

export const ORDER = Object.keys(TONES) as Progress[];

/** What a run was, which decides the words for its outcome. */
export interface RunKind {
  dryRun?: boolean;
  query?: boolean;
}

export function wordFor(status: Progress, { dryRun, query }: RunKind): string {
  if (status === 'unchanged' && query) return 'ok';
  if (status === 'changed' && dryRun) return 'would change';
  return status === 'pending' ? 'waiting' : status;
}

export function streamOf({ data }: HostReport, name: 'stdout' | 'stderr'): string {
  return typeof data?.[name] === 'string' ? data[name] : '';
}

const LONGEST_COMPARED = 20_000;

/** Hosts that have the same thing to say say it once, and the rare outcome comes before the common one. */
export function groupAlike(hosts: readonly HostReport[]): [HostReport, ...HostReport[]][] {
  const groups = new Map<string, [HostReport, ...HostReport[]]>();
  for (const host of hosts) {
    const { status, error, changes, warnings, data } = host;
    const output = [streamOf(host, 'stdout'), streamOf(host, 'stderr')];
    const long = output.some(({ length }) => length > LONGEST_COMPARED);
    const key = long ? host.machine_id : JSON.stringify([status, error, changes, warnings, output, data?.exit_code]);
    const group = groups.get(key);
    if (group) group.push(host);
    else groups.set(key, [host]);
  }
  return [...groups.values()].sort(
    (a, b) => ORDER.indexOf(a[0].status) - ORDER.indexOf(b[0].status) || a.length - b.length,
  );
}
