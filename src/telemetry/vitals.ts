// What this process uses. Components that share a process share the figures.
import { readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import type { Heartbeat } from '../jobs/membership.ts';

export type Vitals = Pick<Heartbeat, 'cpu_percent' | 'mem_bytes' | 'active_handles' | 'event_loop_delay_ms'>;

/** Coarse, because each sample wakes an idle process. */
const RESOLUTION_MS = 500;
const TICKS_PER_SECOND = 100;

export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export function usageOf(pid: number | undefined): { seconds: number; bytes: number } {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    const [, kib] = /^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8')) ?? [];
    return { seconds: (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND, bytes: Number(kib ?? 0) * 1024 };
  } catch {
    return { seconds: 0, bytes: 0 };
  }
}

/** Each reading covers the time since the last. With `child`, that process's use is added. */
export function vitalsReader(child?: () => number | undefined): () => Vitals {
  const delays = monitorEventLoopDelay({ resolution: RESOLUTION_MS });
  delays.enable();
  let last: { at: number; seconds: number; vitals?: Vitals } = { at: 0, seconds: 0 };
  return () => {
    const at = performance.now();
    if (last.vitals && at - last.at < 250) return last.vitals;
    const more = child ? usageOf(child()) : { seconds: 0, bytes: 0 };
    const seconds = cpuSeconds() + more.seconds;
    const vitals = {
      cpu_percent: Number(((Math.max(0, seconds - last.seconds) * 1e5) / (at - last.at)).toFixed(1)),
      mem_bytes: process.memoryUsage.rss() + more.bytes,
      active_handles: process.getActiveResourcesInfo().length,
      event_loop_delay_ms: Number(Math.max(0, delays.max / 1e6 - RESOLUTION_MS).toFixed(1)),
    };
    delays.reset();
    last = { at, seconds, vitals };
    return vitals;
  };
}

let shared: (() => Vitals) | undefined;

export function ownVitals(): Vitals {
  shared ??= vitalsReader();
  return shared();
}
