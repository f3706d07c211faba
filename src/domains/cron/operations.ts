import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';
import { objectName } from '../../catalog/fields.ts';
import { accountName, rendering } from '../file/operations.ts';
import { scheduleFault } from './schedule.ts';

export const INTERVALS = ['hourly', 'daily', 'weekly', 'monthly'] as const;
/** Cron ignores a file with any other character in its name. */
export const ENTRY_NAME = /^[a-zA-Z0-9_-]+$/;

const name = z.string().max(128).regex(ENTRY_NAME, 'must be letters, digits, _ and - only').describe('Entry name');
const object = objectName.describe('The stored object that is the script');

const timing = {
  schedule: z
    .string()
    .max(512)
    .refine((value) => !scheduleFault(value), { error: ({ input }) => scheduleFault(String(input)) })
    .optional()
    .describe('Five cron fields, or @daily and the like'),
  interval: z.enum(INTERVALS).optional().describe("Run it with the system's periodic scripts, instead of a schedule"),
  user: accountName.optional().describe('Who runs it, with a schedule. Default: root'),
};

export type Timing = z.output<z.ZodObject<typeof timing>>;

export function timingFault({ schedule, interval, user = 'root' }: Timing): string | undefined {
  if (schedule && interval) return 'give schedule or interval, not both';
  return interval && user !== 'root'
    ? 'an entry with an interval runs as root: give a schedule, or user root'
    : undefined;
}

const entry = {
  name: z.string(),
  object: z.string(),
  schedule: z.string().optional(),
  interval: z.enum(INTERVALS).optional(),
  source: z.string().describe('Where cron finds it: cron.d, or the interval'),
  user: z.string(),
};

export type Entry = z.output<z.ZodObject<typeof entry>>;

const columns = ['name', 'schedule', 'interval', 'user', 'object'];
const changing = {
  permission: 'cron:write',
  result: { name: z.string() },
  repeatable: true,
  locks: ['cron:{name}'],
} as const;

export const cronOperations = {
  cron: {
    list: query({
      name: 'schedule.cron.list',
      summary: 'List the cron entries that OSAPI manages',
      route: 'GET /schedule/cron',
      permission: 'cron:read',
      result: { entries: z.array(z.object(entry)) },
      cli: { words: 'node schedule cron list', tables: [{ rows: 'entries', columns }] },
    }),
    get: query({
      name: 'schedule.cron.get',
      summary: 'Show a cron entry',
      route: 'GET /schedule/cron/{name}',
      permission: 'cron:read',
      input: { name },
      result: entry,
      cli: { words: 'node schedule cron get', tables: [{ columns }], example: '--name backup --target db-01' },
    }),
    create: change({
      ...changing,
      name: 'schedule.cron.create',
      summary: 'Run a stored script on a schedule',
      route: 'POST /schedule/cron',
      input: { name, object, ...timing, ...rendering },
      check: (input) => (input.schedule || input.interval ? timingFault(input) : 'give schedule or interval'),
      cli: {
        words: 'node schedule cron create',
        flags: { vars: 'var' },
        example: "--name backup --object backup.sh --schedule '30 2 * * *' --target db-01",
      },
    }),
    update: change({
      ...changing,
      name: 'schedule.cron.update',
      summary: "Change a cron entry's script, timing or user",
      route: 'PUT /schedule/cron/{name}',
      input: { name, object: object.optional(), ...timing, ...rendering },
      check: ({ name: _, ...fields }) =>
        Object.values(fields).some(Boolean)
          ? timingFault(fields)
          : 'give at least one of object, schedule, interval, user, content_type and vars',
      cli: {
        words: 'node schedule cron update',
        flags: { vars: 'var' },
        example: "--name backup --schedule '0 4 * * sun' --target db-01",
      },
    }),
    delete: change({
      ...changing,
      name: 'schedule.cron.delete',
      summary: 'Remove a cron entry and its script',
      route: 'DELETE /schedule/cron/{name}',
      input: { name },
      destructive: true,
      cli: { words: 'node schedule cron delete', example: '--name backup --target db-01' },
    }),
  },
};
