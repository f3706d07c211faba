import type { Client } from '../sdk/index.ts';
import { plural, quote } from '../text/phrases.ts';
import { findCycle, InvalidPlan, levelsOf } from './graph.ts';
import type { Report } from './results.ts';
import { type Hooks, Run } from './run.ts';
import { type ErrorStrategy, Task, type TaskContext } from './task.ts';

export interface PlanOptions {
  hooks?: Hooks;
  /** For tasks that set none. Default `stop`. */
  onError?: ErrorStrategy;
}

const dependenciesOf = (task: Task): Set<Task> => task.dependencies;

function checkStrategy(owner: string, strategy: ErrorStrategy = 'stop'): void {
  if (strategy === 'stop' || strategy === 'continue' || (Number.isInteger(strategy.retry) && strategy.retry >= 0))
    return;
  throw new InvalidPlan(`the error strategy of ${owner} must be 'stop', 'continue' or { retry: a whole number }`);
}

function describe({ name, dependencies, guards, strategy }: Task): string {
  const notes = [
    dependencies.size && `after ${[...dependencies].map((task) => task.name).join(', ')}`,
    ...guards.map(({ label }) => label),
    strategy && `on error ${typeof strategy === 'string' ? strategy : `retry ${plural(strategy.retry, 'time')}`}`,
  ].filter(Boolean);
  return notes.length ? `${name} (${notes.join('; ')})` : name;
}

export class Plan {
  readonly #client: Client;
  readonly #options: PlanOptions;
  readonly #tasks: Task[] = [];

  constructor(client: Client, options: PlanOptions = {}) {
    this.#client = client;
    this.#options = options;
  }

  /** The function may return an SDK response as it is, an `outcome(...)`, or any other data. */
  task<Value>(name: string, action: (context: TaskContext) => Value | Promise<Value>): Task<Value> {
    const task = new Task<Value>(name, action);
    this.#tasks.push(task);
    return task;
  }

  /** Throws `InvalidPlan`. `levels`, `explain` and `run` call it. */
  validate(): void {
    checkStrategy('the plan', this.#options.onError);
    const names = new Set<string>();
    const own = new Set(this.#tasks);
    for (const { name, dependencies, strategy } of this.#tasks) {
      if (names.has(name)) throw new InvalidPlan(`two tasks are named ${quote(name)}`);
      names.add(name);
      checkStrategy(quote(name), strategy);
      if ([...dependencies].some((task) => !own.has(task)))
        throw new InvalidPlan(`${quote(name)} depends on something that is not a task of this plan`);
    }
    const cycle = findCycle(this.#tasks, dependenciesOf);
    if (cycle) throw new InvalidPlan(`tasks depend on each other: ${cycle.map(({ name }) => name).join(' -> ')}`);
  }

  /** The tasks of one level run at the same time, once the level before has ended. */
  levels(): Task[][] {
    this.validate();
    return levelsOf(this.#tasks, dependenciesOf);
  }

  explain(): string {
    const levels = this.levels();
    return [
      `${plural(this.#tasks.length, 'task')} in ${plural(levels.length, 'level')}`,
      ...levels.flatMap((tasks, index) => [`Level ${index + 1}`, ...tasks.map((task) => `  ${describe(task)}`)]),
    ].join('\n');
  }

  /** A task's failure is in the report. It rejects only for a plan that is not valid, or when a hook throws. */
  async run({ signal }: { signal?: AbortSignal } = {}): Promise<Report> {
    const { hooks = {}, onError = 'stop' } = this.#options;
    return new Run(this.#client, hooks, onError, signal).through(this.levels());
  }
}
