import { z } from 'zod';
import { query } from '../../catalog/definition.ts';
import { line, timestamp } from '../../catalog/fields.ts';
import { journalTime } from './since.ts';

/** By syslog's numbers. */
export const PRIORITIES = ['emerg', 'alert', 'crit', 'err', 'warning', 'notice', 'info', 'debug'] as const;

const filters = {
  lines: z.int().min(1).max(10_000).default(100).describe('How many of the newest entries'),
  since: z
    .string()
    .refine(
      (text) => journalTime(text) !== undefined,
      'must be a duration or a time, such as 1h, "2026-01-05 10:00" or 2026-01-05T10:00:00Z',
    )
    .optional()
    .describe('Nothing older than this: 1h, "2026-01-05 10:00" in the host\'s zone, or RFC 3339'),
  priority: z
    .enum([...PRIORITIES, ...PRIORITIES.map((_, number) => String(number))])
    .optional()
    .describe('This priority and more urgent ones'),
};

export const logEntry = z.object({
  timestamp,
  unit: z.string().describe('The unit that wrote it or that it is about; else the source'),
  source: z.string().describe('The syslog identifier, such as sshd or kernel'),
  priority: z.string(),
  message: z.string(),
  pid: z.int().describe('0 when no process wrote it'),
  hostname: z.string(),
});

const reads = { permission: 'log:read', result: { entries: z.array(logEntry) } } as const;
const tables = [{ rows: 'entries', columns: ['TIME=timestamp:time', 'priority', 'source', 'message'] }];

export const logOperations = {
  log: {
    query: query({
      ...reads,
      name: 'node.log.query',
      summary: 'Read the journal',
      route: 'GET /log',
      input: { ...filters, source: line.min(1).max(255).optional().describe('Only from this source, such as sshd') },
      cli: { words: 'node log query', tables, example: '--since 1h --priority err --target _all' },
    }),
    queryUnit: query({
      ...reads,
      name: 'node.log.queryUnit',
      summary: 'Read the journal of one unit',
      route: 'GET /log/unit/{name}',
      input: {
        name: z
          .string()
          .max(255)
          .regex(/^\w[\w:.@\\-]*$/, 'must be a unit name, such as nginx or getty@tty2.service')
          .describe('Unit, such as nginx or backup.timer'),
        ...filters,
      },
      cli: { words: 'node log unit', tables, example: '--name nginx --lines 20 --target web-01' },
    }),
    sources: query({
      name: 'node.log.sources',
      summary: 'List the programs that have written to the journal',
      route: 'GET /log/source',
      permission: 'log:read',
      result: { sources: z.array(z.string()) },
      cli: { words: 'node log source', tables: [{ rows: 'sources', columns: ['SOURCE=.'] }] },
    }),
  },
};
