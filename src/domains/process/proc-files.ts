// Makes sense of the files in /proc/<pid>.
import { basename } from 'node:path';
import type { z } from 'zod';
import type { processInfo } from './operations.ts';

export type ProcessInfo = z.output<typeof processInfo>;

export interface ProcFiles {
  stat: string;
  status: string;
  cmdline: string;
}

export interface Machine {
  /** Seconds since 1970. */
  bootTime: number;
  /** Seconds. */
  uptime: number;
  /** Bytes. */
  memory: number;
}

/** USER_HZ, which is 100 on every architecture that Node runs on. */
const TICKS = 100;
const KERNEL_NAME_BYTES = 15;
const MAX_COMMAND = 4096;

/** The kernel cuts a name short. The program's or the script's path has the rest. */
function fullName(name: string, args: readonly string[]): string {
  if (Buffer.byteLength(name) < KERNEL_NAME_BYTES) return name;
  const start = name.replace(/\ufffd$/, '');
  const candidates = args.slice(0, 3).map((arg) => basename(arg));
  return candidates.find((candidate) => candidate.startsWith(start))?.slice(0, 255) ?? name;
}

function percent(part: number, whole: number): number {
  return whole > 0 ? Math.round((part / whole) * 1000) / 10 : 0;
}

/** `user` is the numeric id. Gives `undefined` for a thread, and for the empty files of a process that has ended. */
export function parseProcess({ stat, status, cmdline }: ProcFiles, machine: Machine): ProcessInfo | undefined {
  // A name may hold anything, brackets and line breaks too, so it runs to the last bracket.
  const [, pid, name = '', rest = ''] = /^(\d+) \((.*)\) (.*)$/s.exec(stat) ?? [];
  const line = (key: string): string | undefined => new RegExp(`\n${key}:\\s+(.*)`).exec(status)?.[1];
  /** Numbered as in proc(5). */
  const seconds = (field: number): number => Number(rest.split(' ')[field - 3]) / TICKS;
  const started = seconds(22);
  if (!pid || line('Tgid') !== pid || Number.isNaN(started)) return undefined;
  const args = cmdline.split('\0');
  const rss = Number.parseInt(line('VmRSS') ?? '0', 10) * 1024;
  return {
    pid: Number(pid),
    name: fullName(name, args),
    user: line('Uid')?.split('\t')[1] ?? '',
    state: /\((.+)\)/.exec(line('State') ?? '')?.[1] ?? 'unknown',
    cpu_percent: percent(seconds(14) + seconds(15), machine.uptime - started),
    mem_percent: percent(rss, machine.memory),
    mem_rss: rss,
    command: args.join(' ').trim().slice(0, MAX_COMMAND) || `[${name}]`,
    start_time: new Date((machine.bootTime + started) * 1000).toISOString(),
  };
}
