// Follows a job to its end, through broken connections and restarts of the controller.

import type { AnyResult, JobEvent } from '../catalog/job-shapes.ts';
import { byHostname } from '../jobs/host-order.ts';
import { ApiError, ConnectionError } from './errors.ts';
import type { JobReply } from './types.ts';

const RESUME_FOR_MS = 120_000;
const RESUME_PAUSE_MS = 500;

type Events = AsyncIterable<JobEvent>;

/** Every stream starts from the job's present state. This passes on only what no earlier one has said. */
function newsFilter(): (event: JobEvent) => JobEvent | undefined {
  const said = new Set<string>();
  const written = new Map<string, number>();
  return (event) => {
    if (event.type === 'output') {
      const key = `${event.stream} ${event.machine_id}`;
      const offset = Math.max(event.offset, written.get(key) ?? 0);
      const text = event.text.slice(offset - event.offset);
      written.set(key, offset + text.length);
      return text ? { ...event, offset, text } : undefined;
    }
    if (event.type !== 'job' && event.type !== 'host') return event;
    const key = event.type === 'host' ? `${event.state} ${event.machine_id}` : 'job';
    if (said.has(key)) return undefined;
    said.add(key);
    return event;
  };
}

function isPassing(error: unknown): error is Error {
  return error instanceof ConnectionError || (error instanceof ApiError && [502, 503, 504].includes(error.status));
}

export async function* follow(first: Events, reopen: (id: string) => Events): AsyncGenerator<JobEvent> {
  const news = newsFilter();
  let id: string | undefined;
  let deadline: number | undefined;
  for (let events = first; ; events = reopen(id)) {
    try {
      for await (const event of events) {
        if (event.type === 'job') id = event.job_id;
        deadline = undefined;
        const fresh = news(event);
        if (fresh) yield fresh;
        if (event.type === 'end') return;
      }
      throw new ConnectionError('the controller ended the stream before the job had ended');
    } catch (cause) {
      if (!id || !isPassing(cause)) throw cause;
      deadline ??= Date.now() + RESUME_FOR_MS;
      if (Date.now() > deadline) {
        const error = new ConnectionError(`lost track of job ${id}, which may still be running: ${cause.message}`, {
          cause,
        });
        throw Object.assign(error, { job_id: id });
      }
    }
    await new Promise((resolve) => setTimeout(resolve, RESUME_PAUSE_MS));
  }
}

/** The reply that a waiting call would have given. */
export async function collect(events: Events, onEvent: (event: JobEvent) => void): Promise<JobReply<AnyResult>> {
  let job_id = '';
  const byMachine = new Map<string, AnyResult>();
  for await (const event of events) {
    if (event.type === 'job') job_id = event.job_id;
    if (event.type === 'host' && event.result) byMachine.set(event.machine_id, event.result);
    onEvent(event);
  }
  const results = [...byMachine.values()].sort(byHostname);
  return { job_id, results };
}
