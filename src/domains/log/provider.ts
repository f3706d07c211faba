import { agentUser, requireSystemd } from '../../host/platform.ts';
import type { JobContext, Provider } from '../../host/provider.ts';
import { OUTPUT_LIMIT, ToolFailed, tryTool } from '../../host/run.ts';
import { formatBytes } from '../../text/phrases.ts';
import { type Entry, FIELDS, parseJournal } from './journal.ts';
import type { logOperations } from './operations.ts';
import { journalTime } from './since.ts';

interface Filters {
  lines: number;
  since?: string;
  priority?: string;
  source?: string;
  name?: string;
}

async function journalctl(args: string[], context: JobContext): Promise<string> {
  await requireSystemd();
  const finished = await tryTool('journalctl', ['--no-pager', ...args], { signal: context.signal });
  const lacking = `the agent runs as ${agentUser()} and needs root or the group systemd-journal to read`;
  if (finished.stderr.includes('insufficient permissions')) throw new Error(`${lacking} the journal`);
  if (finished.exitCode) throw new ToolFailed('journalctl', finished);
  if (finished.stderr.includes('not seeing messages')) context.warn(`${lacking} more than its own entries`);
  if (finished.truncated) context.warn(`only the first ${formatBytes(OUTPUT_LIMIT)} were read, newest entries first`);
  return finished.stdout;
}

async function readEntries(filters: Filters, context: JobContext): Promise<{ entries: Entry[] }> {
  const { lines, since, priority, source, name } = filters;
  const options = Object.entries({
    lines,
    since: since && journalTime(since),
    priority,
    identifier: source,
    unit: name,
  })
    .filter(([, value]) => value !== undefined)
    .map(([option, value]) => `--${option}=${value}`);
  // Without --reverse, --since with --lines gives the oldest entries. Without --all, a long message comes as null.
  const format = ['--output=json', `--output-fields=${FIELDS}`, '--reverse', '--all'];
  return { entries: parseJournal(await journalctl([...format, ...options], context)).reverse() };
}

export const logProvider: Provider<typeof logOperations> = {
  log: {
    query: readEntries,
    queryUnit: readEntries,
    async sources(_, context) {
      const names = (await journalctl(['--field=SYSLOG_IDENTIFIER'], context)).split('\n').filter(Boolean);
      return { sources: [...new Set(names)].sort() };
    },
  },
};
