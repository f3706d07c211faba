// What every host operation shares: its options, and the common part of its results.
import { z } from 'zod';
import { duration } from './fields.ts';

export const target = z
  .string()
  .max(500_000)
  .meta({ picker: 'target', description: 'Hosts: _any, _all, a name, a pattern or key:value labels' });

export const jobOptions = {
  dry_run: z.boolean().optional().describe('Report what would change, and touch nothing'),
  async: z.boolean().optional().describe('Answer with the job id at once'),
  wait: duration.optional().describe('How long a host may take to start the job'),
  batch: z
    .union(
      [
        z.int().min(1),
        z
          .string()
          .regex(/^([1-9]\d{0,8}|([1-9]\d?|100)%)$/, 'must be a number of hosts or a percentage, such as 5 or 10%'),
      ],
      {
        error: 'must be a number of hosts or a percentage, such as 5 or 10%',
      },
    )
    .optional()
    .describe('At most this many hosts at a time: 5, or 10%'),
  max_failures: z.int().min(0).optional().describe('Start no more hosts once more than this many have failed'),
  queue_for: duration.optional().describe('Let hosts that are down run it when they return within this time'),
};

export type JobOptions = z.output<z.ZodObject<typeof jobOptions>>;

export const plannedChange = z.object({ description: z.string(), diff: z.string().optional() });

export const commonResult = {
  hostname: z.string(),
  status: z.enum(['ok', 'failed', 'skipped']),
  changed: z.boolean(),
  error: z.string(),
  code: z
    .string()
    .optional()
    .describe(
      'Why it is not ok, where a program may care: not_found; unknown (it may have taken effect); or, when it did not run, unreachable, drained, timeout, cancelled, stopped or dead_letter',
    ),
  warnings: z.array(z.string()).optional(),
  changes: z.array(plannedChange).optional().describe('The steps taken or, on a dry run, planned'),
};

export type PlannedChange = z.output<typeof plannedChange>;
export type CommonResult = z.output<z.ZodObject<typeof commonResult>>;
export type AnyResult = CommonResult & Record<string, unknown>;

export const jobStatus = z.enum(['submitted', 'processing', 'completed', 'failed', 'partial_failure', 'skipped']);
export const hostState = z.enum(['submitted', 'acknowledged', 'started', 'completed', 'failed', 'skipped']);

export type JobStatus = z.output<typeof jobStatus>;
export type HostState = z.output<typeof hostState>;

type FromHost = { machine_id: string; hostname: string };

/** `job` comes first and `end` last. `offset` counts the characters of that stream before `text`. */
export type JobEvent =
  | { type: 'job'; job_id: string; operation: string; hosts: number }
  | ({ type: 'host'; state: HostState; result?: AnyResult } & FromHost)
  | ({ type: 'output'; stream: 'stdout' | 'stderr'; offset: number; text: string } & FromHost)
  | { type: 'end'; status: JobStatus };
