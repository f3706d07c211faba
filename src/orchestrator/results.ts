// What tasks end with, and how a task's return value becomes that.
import type { CommonResult } from '../catalog/job-shapes.ts';
import { listSome } from '../text/phrases.ts';
import type { Task } from './task.ts';

export type TaskStatus = 'changed' | 'unchanged' | 'skipped' | 'failed';

export interface HostResult<Data = unknown> {
  hostname: string;
  status: TaskStatus;
  /** A host that failed may still have changed. */
  changed: boolean;
  /** Why it failed or was skipped. Otherwise empty. */
  error: string;
  data: Data;
}

interface Parts<Data, HostData> {
  changed?: boolean;
  /** Fails the task. */
  error?: string;
  data?: Data;
  jobId?: string;
  hosts?: HostResult<HostData>[];
}

/** A return value that says itself how the task went. */
export class Outcome<Data = unknown, HostData = unknown> {
  readonly parts: Parts<Data, HostData>;

  constructor(parts: Parts<Data, HostData>) {
    this.parts = parts;
  }
}

/** For a task that decides for itself whether it changed something, or failed. */
export function outcome<Data = undefined, HostData = never>(parts: Parts<Data, HostData>): Outcome<Data, HostData> {
  return new Outcome(parts);
}

interface Collection<Result = CommonResult> {
  job_id?: string;
  results: Result[];
}

export function statusOf({ status, changed }: Pick<CommonResult, 'status' | 'changed'>): TaskStatus {
  if (status !== 'ok') return status;
  return changed ? 'changed' : 'unchanged';
}

/** An SDK response as an outcome. The mapper gives each host's `data`, and may overrule its `changed` and `error`. */
export function collectionResult<Response extends Collection, HostData = undefined>(
  response: Response,
  mapper: (result: Response['results'][number]) => { changed?: boolean; error?: string; data?: HostData },
): Outcome<Response, HostData> {
  const hosts = response.results.map((result): HostResult<HostData> => {
    const { changed = result.changed, error, data } = mapper(result);
    const overruled = error ? 'failed' : 'ok';
    const kept = error === undefined || (result.status === 'skipped' && error === result.error);
    const status = statusOf({ status: kept ? result.status : overruled, changed });
    return { hostname: result.hostname, status, changed, error: error ?? result.error, data: data as HostData };
  });
  return new Outcome({ data: response, jobId: response.job_id, hosts });
}

type DataOf<Value> = Value extends Outcome<infer Data> ? Data : Value;
type HostDataOf<Value> =
  Value extends Outcome<unknown, infer Data> ? Data : Value extends Collection<infer Result> ? Result : unknown;

/** `Value` is what the task's function returns. */
export interface TaskResult<Value = unknown> {
  name: string;
  status: TaskStatus;
  /** A task that failed may still have changed some hosts. */
  changed: boolean;
  durationMs: number;
  /** How often the function was called. */
  attempts: number;
  error?: Error;
  /** Why it was skipped. */
  reason?: string;
  /** Absent when the task threw or never ran. */
  data?: DataOf<Value>;
  jobId?: string;
  hosts: HostResult<HostDataOf<Value>>[];
}

export interface Results {
  /** Throws for a task that has not ended. */
  get<Value>(task: Task<Value>): TaskResult<Value>;
  get(name: string): TaskResult;
}

export interface Report {
  /** No task failed, and the caller did not cancel the run. */
  ok: boolean;
  changed: boolean;
  durationMs: number;
  counts: Record<TaskStatus, number>;
  /** Every task, level by level. */
  tasks: TaskResult[];
  results: Results;
}

function field(value: unknown, name: string): unknown {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>)[name] : undefined;
}

function isCollection(value: unknown): value is Collection {
  return typeof field(value, 'job_id') === 'string' && Array.isArray(field(value, 'results'));
}

function toOutcome(value: unknown): Outcome {
  if (value instanceof Outcome) return value;
  if (isCollection(value)) return collectionResult(value, (data) => ({ data }));
  const jobId = field(value, 'job_id');
  return new Outcome({
    data: value,
    changed: field(value, 'changed') === true,
    jobId: typeof jobId === 'string' ? jobId : undefined,
  });
}

export type Ending = Omit<TaskResult, 'name' | 'durationMs' | 'attempts'>;

export function endingOf(value: unknown): Ending {
  const { hosts = [], changed = hosts.some((host) => host.changed), error, data, jobId } = toOutcome(value).parts;
  const explain = (some: HostResult[]): string => listSome(some.map((host) => `${host.hostname}: ${host.error}`));
  const common = { changed, data, jobId, hosts };
  const failure = error || explain(hosts.filter(({ status }) => status === 'failed'));
  if (failure) return { ...common, status: 'failed', error: new Error(failure) };
  if (hosts.length && hosts.every(({ status }) => status === 'skipped'))
    return { ...common, status: 'skipped', reason: explain(hosts) };
  return { ...common, status: changed ? 'changed' : 'unchanged' };
}

/** What an earlier try changed stays changed, though the next one finds nothing to do there. */
export function keepChanges(earlier: Ending, later: Ending): Ending {
  const mark = <Part extends { status: TaskStatus }>(part: Part, changed: boolean): Part =>
    changed ? { ...part, changed, status: part.status === 'unchanged' ? 'changed' : part.status } : part;
  const changed = new Set(earlier.hosts.filter((host) => host.changed).map(({ hostname }) => hostname));
  const hosts = later.hosts.map((host) => mark(host, changed.has(host.hostname)));
  return mark({ ...later, hosts }, earlier.changed);
}
