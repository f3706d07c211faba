// A fixed number of places, given out in order of asking.
import { type Deferred, deferred } from './timing.ts';

export class Slots {
  #free: number;
  readonly #waiting: Deferred<void>[] = [];
  #freed = deferred();

  constructor(size: number) {
    this.#free = size;
  }

  /** Waits until at least one is free, and says how many are. */
  async vacancies(): Promise<number> {
    while (!this.#free) await this.#freed.promise;
    return this.#free;
  }

  /** Takes a free place before it returns, so `vacancies` is right at once. */
  async hold<T>(task: () => Promise<T>): Promise<T> {
    if (this.#free) this.#free--;
    else await this.#turn();
    try {
      return await task();
    } finally {
      this.#release();
    }
  }

  #turn(): Promise<void> {
    const turn = deferred();
    this.#waiting.push(turn);
    return turn.promise;
  }

  #release(): void {
    const next = this.#waiting.shift();
    next?.resolve();
    if (next || this.#free++) return;
    this.#freed.resolve();
    this.#freed = deferred();
  }
}
