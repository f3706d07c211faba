// Takes notifications, and gives each job its turn: once, after those that hold its locks, and in a free slot.
import type { JsMsg } from '@nats-io/jetstream';
import { Slots } from '../async/slots.ts';
import { within } from '../async/timing.ts';
import { parseJson } from '../broker/bucket.ts';
import { type Notification, notification, type Report } from '../jobs/records.ts';
import { startSpan } from '../telemetry/tracing.ts';
import { Attempt } from './attempt.ts';
import { Locks } from './locks.ts';
import type { AgentServices } from './services.ts';
import { locksOf } from './task.ts';

/** How long running jobs may take to finish when the agent stops, and then to end and report. */
const FINISH_MS = 10_000;
const END_MS = 5000;

interface Active {
  attempt: Attempt;
  /** A job can be announced again while it runs. */
  messages: JsMsg[];
  done: Promise<void>;
}

/** An answer on a connection that has closed is not needed: the next one has a new consumer. */
function answer(messages: readonly JsMsg[], how: (message: JsMsg) => void): void {
  for (const message of messages) {
    try {
      how(message);
    } catch {}
  }
}

export class JobRunner {
  readonly slots: Slots;
  readonly #services: AgentServices;
  readonly #locks = new Locks();
  readonly #active = new Map<string, Active>();
  /** Jobs that have been reported, until their notifications expire. */
  readonly #reported = new Map<string, number>();
  readonly #stopping = new AbortController();
  readonly #ticker: NodeJS.Timeout;

  constructor(services: AgentServices) {
    this.#services = services;
    this.slots = new Slots(services.config.agent.max_jobs);
    this.#ticker = setInterval(() => this.#tick(), services.config.agent.consumer.ack_wait / 3);
  }

  take(message: JsMsg): void {
    const { data: job } = notification.safeParse(parseJson(message.data));
    this.#services.clock.notBefore(Math.floor(message.info.timestampNanos / 1e6));
    if (!job) this.refuse(message, 'it cannot be read');
    else if (this.#reported.has(job.id)) message.ack();
    else if (this.#active.has(job.id)) this.#active.get(job.id)?.messages.push(message);
    else this.#start(job, message);
  }

  /** After its last try the notification goes to the dead-letter stream. */
  refuse(message: JsMsg, reason: string): void {
    const pauses = this.#services.config.agent.consumer.back_off;
    this.#services.log.warn({ subject: message.subject, error: reason }, 'refused a job');
    message.nak(pauses[message.info.deliveryCount - 1] ?? pauses.at(-1));
  }

  cancel(jobId: string): void {
    this.#active.get(jobId)?.attempt.cancel();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    const active = [...this.#active.values()];
    await within(
      FINISH_MS,
      Promise.all(active.map(({ attempt, done }) => Promise.race([done, attempt.parked.promise]))),
    );
    for (const { attempt } of active) attempt.interrupt();
    await within(END_MS, Promise.all(active.map(({ done }) => done)));
    clearInterval(this.#ticker);
  }

  #start(job: Notification, message: JsMsg): void {
    const attempt = new Attempt(this.#services, job);
    const messages = [message];
    const turn = this.#locks.queue(attempt.task ? locksOf(attempt.task) : []);
    const run = (): Promise<Report | undefined> => this.slots.hold(() => this.#observe(attempt, message));
    const done = (turn.ahead ? turn.ahead.then(run) : run())
      .then((report) => {
        if (report) this.#reported.set(job.id, job.expires_at);
        const again = messages
          .slice(1)
          .findLast((later) => !report && !this.#stopping.signal.aborted && !later.redelivered);
        this.#active.delete(job.id);
        answer(
          messages.filter((each) => each !== again),
          (each) => each.ack(),
        );
        // A later notification may allow what this one did not, such as taking up an interrupted job.
        if (again) this.take(again);
      })
      .catch((error: unknown) => {
        this.#active.delete(job.id);
        this.#services.log.error({ error, job_id: job.id }, 'could not report a job');
      })
      .finally(() => void attempt.settled.then(turn.release));
    this.#active.set(job.id, { attempt, messages, done });
  }

  /** Runs the attempt inside its trace, and counts and logs it. */
  async #observe(attempt: Attempt, message: JsMsg): Promise<Report | undefined> {
    const { monitor, log, identity } = this.#services;
    const { id: job_id, operation, modifies } = attempt.job;
    const span = startSpan(`run ${operation}`, 'consumer', message.headers?.get('traceparent'));
    const finish = monitor.metrics?.jobStarted(attempt.task ? operation : 'invalid');
    let report: Report | undefined;
    try {
      report = await span.within(() => attempt.run(this.#stopping.signal));
      const fields = { job_id, operation, status: report?.status, changed: report?.changed };
      span.within(() => log[modifies && report ? 'info' : 'debug'](fields, report ? 'ran a job' : 'did not run a job'));
      return report;
    } finally {
      finish?.(report?.status);
      span.end(
        { job_id, hostname: identity.hostname, status: report?.status },
        report?.status === 'failed' ? 'failed' : undefined,
      );
    }
  }

  #tick(): void {
    for (const { messages } of this.#active.values()) answer(messages, (message) => message.working());
    const now = this.#services.clock.now();
    for (const [id, expiry] of this.#reported) if (expiry < now) this.#reported.delete(id);
  }
}
