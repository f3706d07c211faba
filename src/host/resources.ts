// Memory, load and uptime.
import { freemem, loadavg, totalmem, uptime } from 'node:os';
import type { LoadAverage, Memory } from '../catalog/host-shapes.ts';
import { plural } from '../text/phrases.ts';
import { readKernelText } from './platform.ts';

export function parseMeminfo(text: string): Memory | undefined {
  const [total, free] = ['MemTotal', 'MemAvailable'].map(
    (key) => new RegExp(`^${key}:\\s+(\\d+) kB`, 'm').exec(text)?.[1],
  );
  if (!total || !free) return undefined;
  return { total: Number(total) * 1024, free: Number(free) * 1024, used: (Number(total) - Number(free)) * 1024 };
}

export function readMemory(): Memory {
  const memory = parseMeminfo(readKernelText('/proc/meminfo') ?? '');
  if (memory) return memory;
  const free = freemem();
  return { total: totalmem(), free, used: totalmem() - free };
}

export function readLoad(): LoadAverage {
  const [one = 0, five = 0, fifteen = 0] = loadavg().map((load) => Number(load.toFixed(2)));
  return { '1min': one, '5min': five, '15min': fifteen };
}

export function formatUptime(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  const parts = Object.entries({
    day: Math.floor(minutes / 1440),
    hour: Math.floor(minutes / 60) % 24,
    minute: minutes % 60,
  });
  return (
    parts
      .filter(([, count]) => count)
      .map(([unit, count]) => plural(count, unit))
      .join(', ') || '0 minutes'
  );
}

export function readUptime(): string {
  return formatUptime(uptime());
}
