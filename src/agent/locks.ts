// Jobs that touch the same thing run one at a time, in the order in which they came.
import { deferred } from '../async/timing.ts';

export interface Turn {
  /** `undefined` when nobody is ahead. */
  ahead?: Promise<unknown>;
  release(): void;
}

export class Locks {
  readonly #last = new Map<string, Promise<unknown>>();

  /** Joins every queue at once, so two jobs can never wait for each other. */
  queue(names: readonly string[]): Turn {
    const earlier = names.flatMap((name) => this.#last.get(name) ?? []);
    const released = deferred();
    // One that gives up its place must not let those behind it pass those ahead.
    const over = Promise.all([...earlier, released.promise]);
    for (const name of names) this.#last.set(name, over);
    void over.then(() => {
      for (const name of names) if (this.#last.get(name) === over) this.#last.delete(name);
    });
    return { ahead: earlier.length ? Promise.all(earlier) : undefined, release: released.resolve };
  }
}
