// Where an entry's files are, and what the one in /etc/cron.d says.
import { readdir } from 'node:fs/promises';
import { ifMissing } from '../../host/errors.ts';
import { exists, readText } from '../../host/platform.ts';
import { ENTRY_NAME, INTERVALS, type Timing } from './operations.ts';
import { scheduleWords } from './schedule.ts';

const PREFIX = 'osapi-';

export function crontabPath(name: string): string {
  return `/etc/cron.d/${PREFIX}${name}`;
}

export function scriptPath(name: string, interval?: Timing['interval']): string {
  return interval ? `/etc/cron.${interval}/${PREFIX}${name}` : `/usr/local/libexec/osapi-cron/${name}`;
}

/** Every place where the entry's script could be. */
export function scriptPaths(name: string): string[] {
  return [undefined, ...INTERVALS].map((interval) => scriptPath(name, interval));
}

export function formatCrontab(name: string, schedule: string, user: string): string {
  // Cron's own PATH lacks the sbin folders, which a script with an interval gets from /etc/crontab.
  return `# Managed by OSAPI
PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
${scheduleWords(schedule).join(' ')} ${user} ${scriptPath(name)}
`;
}

/** The first job line. A file whose job has been commented out gives nothing. */
export function parseCrontab(text: string): Timing {
  const [, schedule, user] = /^[ \t]*(@\w+|[\d*]\S*(?:[ \t]+\S+){4})[ \t]+(\S+)[ \t]+\S/m.exec(text) ?? [];
  return schedule ? { schedule: scheduleWords(schedule).join(' '), user } : {};
}

/** As the disk has it, or `undefined` when cron has no such entry. */
export async function readTiming(name: string): Promise<Timing | undefined> {
  const crontab = await readText(crontabPath(name));
  if (crontab !== undefined) return parseCrontab(crontab);
  for (const interval of INTERVALS) if (await exists(scriptPath(name, interval))) return { interval };
  return undefined;
}

export async function entryNames(): Promise<string[]> {
  const folders = await Promise.all(['d', ...INTERVALS].map((kind) => readdir(`/etc/cron.${kind}`).catch(ifMissing)));
  const files = folders.flatMap((folder) => folder ?? []).filter((file) => file.startsWith(PREFIX));
  return [...new Set(files.map((file) => file.slice(PREFIX.length)))].filter((name) => ENTRY_NAME.test(name)).sort();
}
