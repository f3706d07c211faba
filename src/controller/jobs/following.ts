// Waiting for a job, and following it as events.
import { deferred } from '../../async/timing.ts';
import type { HostState, JobEvent } from '../../catalog/job-shapes.ts';
import { resultOf, stateOf } from '../../jobs/progress.ts';
import { Refusal } from '../refusal.ts';
import type { Base } from '../services.ts';
import type { Run, RunHost } from './run.ts';

/** How long a caller waits for a broker that has gone away. */
const OUTAGE_MS = 10_000;
const CHECK_MS = 1000;

/** Resolves when the job has ended, and rejects when this controller can no longer tell. The job goes on regardless. */
export async function untilEnd({ link, stopping }: Base, run: Run, gone: () => boolean): Promise<void> {
  const { id } = run.job;
  const lost = deferred();
  const timer = setInterval(() => {
    const outage = !link.current && link.age > OUTAGE_MS && `the broker is not available (${link.problem})`;
    const reason = (stopping.aborted && 'the controller is stopping') || outage || (gone() && 'the caller has left');
    if (reason)
      lost.reject(new Refusal(503, `${reason}; job ${id} is stored and goes on: look it up later`, { job_id: id }));
  }, CHECK_MS);
  await Promise.race([run.ended.promise, lost.promise]).finally(() => clearInterval(timer));
}

interface Sent {
  state?: HostState;
  stdout: number;
  stderr: number;
}

/** What has happened on a host since the follower last heard. One that falls behind gets the rest with the result. */
function* newsOf(each: RunHost, sent: Sent, withData: boolean): Generator<JobEvent> {
  const { machine_id, hostname } = each.host;
  const [state, whole] = [stateOf(each), resultOf(each)];
  const result = whole && !withData ? { hostname, status: whole.status, changed: whole.changed, error: '' } : whole;
  const changed = state !== sent.state;
  sent.state = state;
  if (changed && !result) yield { type: 'host', machine_id, hostname, state };
  for (const stream of withData ? (['stdout', 'stderr'] as const) : []) {
    const final = result?.[stream];
    const known = typeof final === 'string' ? { offset: 0, text: final } : each.output?.[stream];
    if (!known || (sent[stream] && known.offset > sent[stream])) continue;
    const offset = Math.max(sent[stream], known.offset);
    const text = known.text.slice(offset - known.offset);
    sent[stream] = offset + text.length;
    if (text) yield { type: 'output', machine_id, hostname, stream, offset, text };
  }
  if (changed && result) yield { type: 'host', machine_id, hostname, state, result };
}

/** Made as they are taken, so a slow reader holds up nothing and no events pile up for it. */
export async function* eventsOf(
  base: Base,
  run: Run,
  withData: boolean,
  gone: () => boolean,
): AsyncGenerator<JobEvent> {
  const { job } = run;
  const sent = new Map<RunHost, Sent>();
  const dirty = new Set(run.hosts);
  let changed = deferred();
  const unsubscribe = run.onChange((each) => {
    for (const host of job.pick_one ? run.hosts : [each]) dirty.add(host);
    changed.resolve();
  });
  untilEnd(base, run, gone).then(
    () => changed.resolve(),
    (error: unknown) => {
      failure = error;
      changed.resolve();
    },
  );
  let failure: unknown;
  try {
    yield { type: 'job', job_id: job.id, operation: job.operation, hosts: run.hosts.length };
    for (;;) {
      for (const each of dirty) {
        dirty.delete(each);
        // A candidate is named only once it has taken the job.
        if (job.pick_one && (run.hosts[0] !== each || stateOf(each) === 'submitted')) continue;
        const soFar = sent.get(each) ?? { stdout: 0, stderr: 0 };
        sent.set(each, soFar);
        yield* newsOf(each, soFar, withData);
      }
      if (run.over) break;
      if (failure) throw failure;
      changed = deferred();
      await changed.promise;
    }
    yield { type: 'end', status: run.status };
  } finally {
    unsubscribe();
  }
}
