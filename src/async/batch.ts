// Writes that nobody waits for share one trip to the broker, and keep out of the way of the next request.
import { type Deferred, deferred } from './timing.ts';

const WINDOW_MS = 25;
let batch: Deferred<void> | undefined;

/** Resolves for all who wait at once. */
export function nextBatch(): Promise<void> {
  if (!batch) setTimeout(sendBatch, WINDOW_MS);
  batch ??= deferred();
  return batch.promise;
}

export function sendBatch(): void {
  batch?.resolve();
  batch = undefined;
}
