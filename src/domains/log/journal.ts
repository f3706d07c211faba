// Reads what `journalctl --output=json` prints.
import type { z } from 'zod';
import { type logEntry, PRIORITIES } from './operations.ts';

export type Entry = z.output<typeof logEntry>;

export const FIELDS = 'MESSAGE,PRIORITY,SYSLOG_IDENTIFIER,UNIT,_COMM,_HOSTNAME,_PID,_SYSTEMD_UNIT';

/** A value that is not printable UTF-8 comes as an array of bytes, and a repeated field as an array of values. */
function textOf(value: unknown): string {
  if (!Array.isArray(value)) return typeof value === 'string' ? value : '';
  return typeof value[0] === 'number' ? Buffer.from(value).toString() : value.map(textOf).join('\n');
}

function parseEntry(row: string): Entry {
  const fields: Record<string, unknown> = JSON.parse(row);
  const field = (name: string): string => textOf(fields[name]);
  const source = field('SYSLOG_IDENTIFIER') || field('_COMM');
  const pid = Number(field('_PID')) || 0;
  return {
    timestamp: new Date(Number.parseInt(field('__REALTIME_TIMESTAMP'), 10) / 1000).toISOString(),
    // Any program can claim a UNIT, so only systemd's word for it counts.
    unit: (pid === 1 && field('UNIT')) || field('_SYSTEMD_UNIT') || source,
    source,
    priority: PRIORITIES[Number.parseInt(field('PRIORITY'), 10)] ?? 'info',
    message: field('MESSAGE'),
    pid,
    hostname: field('_HOSTNAME'),
  };
}

/** Passes over a line that is no entry, such as one that was cut short. */
export function parseJournal(text: string): Entry[] {
  return text.split('\n').flatMap((row) => {
    try {
      return [parseEntry(row)];
    } catch {
      return [];
    }
  });
}
