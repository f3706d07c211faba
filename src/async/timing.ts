// Waiting and repeating, always with a way out.
import { setTimeout as delay } from 'node:timers/promises';

/** A longer timer would fire at once. */
const LONGEST_MS = 2 ** 31 - 1;

/** Ends early, without an error, when the signal fires. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return delay(Math.min(ms, LONGEST_MS), undefined, { signal }).catch(() => {});
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    signal.addEventListener('abort', () => resolve(), { once: true });
  });
}

/** The promise's value, or `undefined` once the time is up. */
export async function within<T>(ms: number, promise: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), Math.min(ms, LONGEST_MS));
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

/** Runs the task now and then again after each pause, until the signal fires. A failure does not stop it. */
export async function repeat(
  ms: number,
  signal: AbortSignal,
  task: () => unknown,
  onError: (error: unknown) => void,
): Promise<void> {
  while (!signal.aborted) {
    try {
      await task();
    } catch (error) {
      if (!signal.aborted) onError(error);
    }
    await pause(ms, signal);
  }
}

/** The pause before a further try: doubling up to two seconds, and spread so that a fleet does not move in step. */
export function backoff(failures: number): number {
  return Math.min(2000, 50 * 2 ** failures) * (0.5 + Math.random() / 2);
}

/** Maps with at most `width` calls under way, and starts no more once one has failed. */
export async function mapLimited<T, R>(items: readonly T[], width: number, map: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  // Unlike an array's iterator, a generator ends for all workers when one of them throws.
  const queue = (function* () {
    yield* items.entries();
  })();
  const work = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await map(item);
  };
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, work));
  return results;
}

export interface Deferred<T> {
  promise: Promise<T>;
  resolve(value: T): void;
  reject(error: unknown): void;
}

export function deferred<T = void>(): Deferred<T> {
  const parts = {} as Deferred<T>;
  parts.promise = new Promise<T>((resolve, reject) => Object.assign(parts, { resolve, reject }));
  // Whoever waits still sees a rejection; that nobody waits is no fault.
  parts.promise.catch(() => {});
  return parts;
}
