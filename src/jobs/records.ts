// What is stored and sent about a job. Times are milliseconds on the broker's clock. Readers ignore
// fields that they do not know.
import { z } from 'zod';
import { anyObject } from '../catalog/fields.ts';
import { type JobOptions, type JobStatus, plannedChange } from '../catalog/job-shapes.ts';

/** The `v` of every stored record. */
export const FORMAT = 1;

/** Why a host did not run a job. */
export const verdict = z.object({
  code: z.enum(['unreachable', 'drained', 'timeout', 'cancelled', 'stopped', 'moved', 'dead_letter']),
  error: z.string(),
});

export type Verdict = z.output<typeof verdict>;

export interface ExpectedHost {
  machine_id: string;
  hostname: string;
  /** Decided at submission: the host is not told of the job. */
  verdict?: Verdict;
}

/** `job.{id}` in the jobs bucket. Never changed. */
export interface Job {
  v: number;
  id: string;
  operation: string;
  /** Whether hosts claim it first. A query or dry run needs no claim. */
  modifies: boolean;
  target: string;
  data: Record<string, unknown>;
  options: Omit<JobOptions, 'async'>;
  user: string;
  created_at: number;
  wait_ms: number;
  time_limit_ms: number;
  /** In the order of release. */
  hosts: ExpectedHost[];
  /** The hosts are candidates, of which the first to take the job is the only one. */
  pick_one?: boolean;
  /** A subject end that reaches all the hosts with one notification. */
  broadcast?: string;
  traceparent?: string;
  /** With PKI on: shows that a controller wrote this record. */
  seal?: string;
}

/** `end.{id}.{status}` in the jobs bucket. */
export interface JobEnd {
  v: number;
  status: JobStatus;
  ended_at: number;
  changed: boolean;
  error: string;
}

/** What an agent is sent: the job without its host list. */
export const notification = z.object({
  v: z.int(),
  id: z.uuid(),
  operation: z.string(),
  modifies: z.boolean(),
  target: z.string(),
  data: anyObject,
  /** Only those that bear on the host. */
  options: anyObject,
  time_limit_ms: z.number(),
  /** It must not start after this. */
  expires_at: z.number(),
  /** The host has started it already, so it must not start afresh. */
  resume: z.boolean().optional(),
});

export type Notification = z.output<typeof notification>;

const time = z.number().min(0).max(8e15);

/** `{job}.{machine id}.claim` in the responses bucket. Whoever creates it decides whether the job runs there. */
export const claim = z.object({
  v: z.int(),
  at: time,
  /** Set by an agent, to know its own claim when the broker's acknowledgement was lost. */
  attempt: z.string().optional(),
  acknowledged_at: time.optional(),
  /** Set by a controller. */
  verdict: verdict.optional(),
});

export type Claim = z.output<typeof claim>;

/** `{job}.{machine id}.result`. One that comes after the controller has given the host up goes to `.late`. */
export const outcome = z.object({
  v: z.int(),
  status: z.enum(['ok', 'failed', 'skipped']),
  changed: z.boolean(),
  error: z.string(),
  /** `not_found`; or `unknown`, when it cannot be told whether the job took effect. */
  code: z.string().optional(),
  data: anyObject.optional(),
  warnings: z.array(z.string()).optional(),
  changes: z.array(plannedChange).optional(),
  acknowledged_at: time.optional(),
  started_at: time.optional(),
  finished_at: time,
});

export type Outcome = z.output<typeof outcome>;
/** An outcome, before it is given its version and times. */
export type Report = Omit<Outcome, 'v' | 'acknowledged_at' | 'started_at' | 'finished_at'>;

export const liveOutput = z.object({ stream: z.enum(['stdout', 'stderr']), offset: z.int().min(0), text: z.string() });

export type LiveOutput = z.output<typeof liveOutput>;

export type RecordKind = 'claim' | 'result' | 'late' | 'checkpoint';

export function responseKey(jobId: string, machineId: string, kind: RecordKind): string {
  return `${jobId}.${machineId}.${kind}`;
}

export function outcomeOf(report: Report, finishedAt: number): Outcome {
  return { v: FORMAT, ...report, finished_at: finishedAt };
}

export function failure(error: string, code?: string): Report {
  return { status: 'failed', changed: false, error, code };
}
