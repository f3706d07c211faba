import type { RunOptions } from '../sdk/index.ts';
import type { TaskContext } from './task.ts';

/**
 * Options for an SDK call whose job is to be cancelled on the hosts when the plan stops. The call then ends with
 * what each host really did. A plain `{ signal }` would only stop waiting, and leave the job running.
 */
export function cancellable(
  { client, signal }: Pick<TaskContext, 'client' | 'signal'>,
  options: Omit<RunOptions, 'signal' | 'async' | 'queue_for'> = {},
): RunOptions {
  signal.throwIfAborted();
  const waiting = new AbortController();
  let id = '';
  const cancel = (): void => void client.job.cancel({ id }).catch((error: unknown) => waiting.abort(error));
  return {
    ...options,
    signal: waiting.signal,
    onEvent(event) {
      if (event.type === 'job') {
        id = event.job_id;
        if (signal.aborted) cancel();
        else signal.addEventListener('abort', cancel);
      }
      if (event.type === 'end') signal.removeEventListener('abort', cancel);
      options.onEvent?.(event);
    },
  };
}
