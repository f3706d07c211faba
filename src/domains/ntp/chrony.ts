// Chrony's formats: its source files, and the reports that `chronyc -c` prints.
import { quote } from '../../text/phrases.ts';

export interface Source {
  /** As it was configured. A pool gives several sources with one name. */
  name: string;
  selected: boolean;
  /** False for a reference clock, such as a GPS receiver. */
  remote: boolean;
}

export interface Tracking {
  synchronized: boolean;
  stratum: number;
  offset: string;
}

export function renderSourceFile(servers: readonly string[]): string {
  const lines = servers.map((name) => `${/(^|\.)pool\./i.test(name) ? 'pool' : 'server'} ${name} iburst\n`);
  return `# Managed by OSAPI\n${[...new Set(lines)].join('')}`;
}

export function parseSourceFile(text: string): string[] {
  return [...text.matchAll(/^[ \t]*(?:server|pool|peer)[ \t]+(\S+)/gim)].map(([, name = '']) => name);
}

export function parseSources(text: string): Source[] {
  return [...text.matchAll(/^([\^=#]),(.),([^,\n]+),/gm)].map(([, mode, state, name = '']) => ({
    name,
    selected: state === '*',
    remote: mode !== '#',
  }));
}

export function parseTracking(text: string): Tracking {
  const [, stratum, correction, leap] = /^\w+,[^,]*,(\d+),[\d.]+,(-?\d+\.\d+),.*,([^,\n]+)$/m.exec(text) ?? [];
  if (!leap) throw new Error(`cannot read chrony's tracking report: ${quote(text)}`);
  // Chrony prints the correction that the clock still needs, which is the opposite of its offset.
  const microseconds = Math.round(-Number(correction) * 1e6);
  return {
    synchronized: leap !== 'Not synchronised',
    stratum: Number(stratum),
    offset: `${microseconds < 0 ? '-' : '+'}${(Math.abs(microseconds) / 1e6).toFixed(6)}s`,
  };
}
