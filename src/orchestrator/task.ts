// One step of a plan: its function, what it waits for, and when it runs.
import type { Client } from '../sdk/index.ts';
import type { Results, TaskStatus } from './results.ts';

export interface TaskContext {
  client: Client;
  results: Results;
  /** Fires when the plan stops. Pass it to whatever the task waits for. */
  signal: AbortSignal;
}

export interface Retry {
  /** How many further tries. */
  retry: number;
  /** The pause doubles from `initialMs` up to `maxMs` (default 30 s). Without this there is no pause. */
  backoff?: { initialMs: number; maxMs?: number };
  /** When the last try has failed. Default: the plan's strategy, else `stop`. */
  otherwise?: 'stop' | 'continue';
}

/** `stop` cancels what is running and starts nothing more. `continue` skips only the failed task's dependents. */
export type ErrorStrategy = 'stop' | 'continue' | Retry;

interface Guard {
  holds(results: Results): boolean | Promise<boolean>;
  /** For `explain()`. */
  label: string;
  /** For a task that it skips. */
  reason: string;
}

export class Task<Value = unknown> {
  readonly name: string;
  readonly action: (context: TaskContext) => Value | Promise<Value>;
  readonly dependencies: Set<Task> = new Set();
  readonly guards: Guard[] = [];
  strategy: ErrorStrategy | undefined;

  constructor(name: string, action: Task<Value>['action']) {
    this.name = name;
    this.action = action;
  }

  dependsOn(...tasks: Task[]): this {
    for (const task of tasks) this.dependencies.add(task);
    return this;
  }

  /** All of a task's guards must hold. A task that has one is asked even when a dependency has failed. */
  when(holds: Guard['holds'], reason = 'its condition does not hold'): this {
    this.guards.push({ holds, label: 'on a condition', reason });
    return this;
  }

  /** Runs only if one of its dependencies ended `changed`. */
  onlyIfChanged(): this {
    return this.#onlyIf('changed');
  }

  /** Runs only if one of its dependencies failed, which takes the `continue` strategy there. */
  onlyIfFailed(): this {
    return this.#onlyIf('failed');
  }

  /** In place of the plan's strategy. */
  onError(strategy: ErrorStrategy): this {
    this.strategy = strategy;
    return this;
  }

  #onlyIf(status: TaskStatus): this {
    this.guards.push({
      holds: (results) => [...this.dependencies].some((task) => results.get(task).status === status),
      label: `only if ${status}`,
      reason: `no dependency ${status}`,
    });
    return this;
  }
}
