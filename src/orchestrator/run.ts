// One run of a plan.
import type { Client } from '../sdk/index.ts';
import { messageOf, quote } from '../text/phrases.ts';
import { type Ending, endingOf, keepChanges, type Report, type Results, type TaskResult } from './results.ts';
import type { ErrorStrategy, Retry, Task } from './task.ts';

/** Each is awaited. One that throws stops the plan, and `run` rejects with its error. Levels count from 1. */
export interface Hooks {
  beforePlan?(levels: Task[][]): unknown;
  afterPlan?(report: Report): unknown;
  beforeLevel?(level: number, tasks: Task[]): unknown;
  afterLevel?(level: number, results: TaskResult[]): unknown;
  /** Only for a task that starts. */
  beforeTask?(task: Task): unknown;
  /** For every task, however it ended. */
  afterTask?(task: Task, result: TaskResult): unknown;
  /** Try number `attempt` has failed, and another follows. */
  onRetry?(task: Task, attempt: number, error: Error): unknown;
  onSkip?(task: Task, reason: string): unknown;
}

const MAX_BACKOFF_MS = 30_000;

type Attempted = Ending & { attempts: number };

function failure(thrown: unknown): Ending {
  const error = thrown instanceof Error ? thrown : new Error(messageOf(thrown), { cause: thrown });
  return { status: 'failed', changed: false, hosts: [], error };
}

function skip(reason: string): Attempted {
  return { status: 'skipped', changed: false, hosts: [], reason, attempts: 0 };
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, signal.aborted ? 0 : ms);
    signal.addEventListener('abort', wake);
  });
}

function asRetry(strategy: ErrorStrategy): Retry {
  return typeof strategy === 'string' ? { retry: 0, otherwise: strategy } : strategy;
}

export class Run {
  readonly #client: Client;
  readonly #hooks: Hooks;
  readonly #strategy: Retry;
  readonly #cancelled: AbortSignal | undefined;
  readonly #stop = new AbortController();
  readonly #ended = new Map<string, TaskResult>();
  /** For a task that failed, or was skipped because of a failure: the task that failed. */
  readonly #causes = new Map<Task, Task>();
  readonly #results: Results = {
    get: (task: Task | string) => {
      const name = typeof task === 'string' ? task : task.name;
      const result = this.#ended.get(name);
      if (!result) throw new Error(`${quote(name)} has no result yet: depend on it to read its result`);
      return result as TaskResult<never>;
    },
  };

  constructor(client: Client, hooks: Hooks, strategy: ErrorStrategy, cancelled?: AbortSignal) {
    this.#client = client;
    this.#hooks = hooks;
    this.#strategy = asRetry(strategy);
    this.#cancelled = cancelled;
  }

  async through(levels: Task[][]): Promise<Report> {
    const started = performance.now();
    const cancel = (): void => this.#stop.abort(new Error('the run was cancelled'));
    if (this.#cancelled?.aborted) cancel();
    this.#cancelled?.addEventListener('abort', cancel);
    const tasks: TaskResult[] = [];
    try {
      await this.#hooks.beforePlan?.(levels);
      for (const [index, level] of levels.entries()) tasks.push(...(await this.#level(index + 1, level)));
    } finally {
      this.#cancelled?.removeEventListener('abort', cancel);
    }
    const counts = { changed: 0, unchanged: 0, skipped: 0, failed: 0 };
    for (const { status } of tasks) counts[status]++;
    const report = {
      ok: !counts.failed && !this.#cancelled?.aborted,
      changed: tasks.some(({ changed }) => changed),
      durationMs: performance.now() - started,
      counts,
      tasks,
      results: this.#results,
    };
    await this.#hooks.afterPlan?.(report);
    return report;
  }

  async #level(level: number, tasks: Task[]): Promise<TaskResult[]> {
    await this.#hooks.beforeLevel?.(level, tasks);
    const running = tasks.map((task) => this.#task(task));
    const results = await Promise.all(running).catch(async (hookError: unknown) => {
      this.#stop.abort(new Error('a hook failed'));
      await Promise.allSettled(running);
      throw hookError;
    });
    await this.#hooks.afterLevel?.(level, results);
    return results;
  }

  async #task(task: Task): Promise<TaskResult> {
    const started = performance.now();
    const { otherwise = this.#strategy.otherwise, ...retry } = asRetry(task.strategy ?? this.#strategy);
    const ending = (await this.#heldBack(task)) ?? (await this.#attempts(task, retry));
    const result = { name: task.name, ...ending, durationMs: performance.now() - started };
    this.#ended.set(task.name, result);
    if (result.status === 'failed') {
      this.#causes.set(task, task);
      if (otherwise !== 'continue') this.#stop.abort(new Error(`${task.name} failed`));
    }
    if (result.reason !== undefined) await this.#hooks.onSkip?.(task, result.reason);
    await this.#hooks.afterTask?.(task, result);
    return result;
  }

  /** How the task ends, if it is not to start. */
  async #heldBack(task: Task): Promise<Attempted | undefined> {
    const { signal } = this.#stop;
    if (signal.aborted) return skip(messageOf(signal.reason));
    const cause = [...task.dependencies].map((dependency) => this.#causes.get(dependency)).find(Boolean);
    let reason = cause && !task.guards.length ? `${cause.name} failed` : undefined;
    try {
      for (const guard of task.guards)
        if (reason === undefined && !(await guard.holds(this.#results))) reason = guard.reason;
    } catch (error) {
      return { ...failure(error), attempts: 0 };
    }
    if (reason === undefined) return undefined;
    // Only a task that runs, such as a recovery, shields its own dependents from the failure.
    if (cause) this.#causes.set(task, cause);
    return skip(reason);
  }

  async #attempts(task: Task, { retry, backoff }: Retry): Promise<Attempted> {
    const { signal } = this.#stop;
    await this.#hooks.beforeTask?.(task);
    if (signal.aborted) return skip(messageOf(signal.reason));
    let ending = await this.#attempt(task);
    let attempts = 1;
    for (; ending.error && attempts <= retry && !signal.aborted; attempts++) {
      await this.#hooks.onRetry?.(task, attempts, ending.error);
      if (backoff)
        await pause(Math.min(backoff.initialMs * 2 ** (attempts - 1), backoff.maxMs ?? MAX_BACKOFF_MS), signal);
      if (signal.aborted) break;
      ending = keepChanges(ending, await this.#attempt(task));
    }
    return { ...ending, attempts };
  }

  async #attempt(task: Task): Promise<Ending> {
    const { signal } = this.#stop;
    try {
      return endingOf(await task.action({ client: this.#client, results: this.#results, signal }));
    } catch (cause) {
      return failure(signal.aborted ? new Error(`cancelled: ${messageOf(signal.reason)}`, { cause }) : cause);
    }
  }
}
