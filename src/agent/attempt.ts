// One job on this host, from its claim to its stored result.
import { aborted, deferred, pause } from '../async/timing.ts';
import { AgentStopped } from '../host/errors.ts';
import { failure, type Notification, outcomeOf, type Report } from '../jobs/records.ts';
import { formatDuration } from '../text/duration.ts';
import { messageOf } from '../text/phrases.ts';
import { type Executed, execute, reportOfError, type Task, withoutSecrets } from './execute.ts';
import { contextOf } from './job-context.ts';
import { type Interrupted, JobRecords } from './job-records.ts';
import { OutputSender } from './live-output.ts';
import type { AgentServices } from './services.ts';
import { isRepeatable, taskOf } from './task.ts';

/** A query claims only when it is slow, to tell the controller that it has started. */
const SLOW_QUERY_MS = 200;
/** How long a provider may overrun its time limit before the job is reported without it. */
const OVERRUN_MS = 8000;
const INTERRUPTED = 'interrupted, outcome unknown: the agent stopped during the job, which is not safe to repeat';

export class Attempt {
  readonly job: Notification;
  /** `undefined` when the job cannot be carried out here. */
  readonly task: Task | undefined;
  /** Resolves when the job waits for the agent's next start, and so need not delay its stop. */
  readonly parked = deferred();
  /** Resolves when the provider has returned, which after an overrun is later than the result. */
  settled: Promise<unknown> = Promise.resolve();
  readonly #services: AgentServices;
  readonly #records: JobRecords;
  readonly #abort = new AbortController();
  readonly #acknowledgedAt: number;
  #refusal: Report | undefined;
  #resumable: boolean;
  #leftToNext = false;

  constructor(services: AgentServices, job: Notification) {
    this.job = job;
    this.#services = services;
    this.#records = new JobRecords(services, job.id);
    this.#acknowledgedAt = services.clock.now();
    try {
      this.task = taskOf(job, services.identity);
    } catch (error) {
      this.#refusal = reportOfError(error);
    }
    this.#resumable = Boolean(this.task && isRepeatable(this.task));
  }

  cancel(): void {
    this.#abort.abort(new Error('the job was cancelled'));
  }

  /** The agent is stopping. A job that can be taken up again gets no result now. */
  interrupt(): void {
    this.#leftToNext = this.#resumable;
    this.#abort.abort(new AgentStopped());
  }

  /** Gives what was reported, or `undefined` when the job was not this process's to run. */
  async run(stopping: AbortSignal): Promise<Report | undefined> {
    const { job } = this;
    const { clock, log } = this.#services;
    const mayStart = (): boolean => !stopping.aborted && !this.#abort.signal.aborted && clock.now() <= job.expires_at;
    if (!mayStart()) return undefined;
    let earlier: Interrupted | undefined;
    if (job.modifies && (job.resume || !(await this.#records.claim(this.#acknowledgedAt, mayStart)))) {
      earlier = job.resume ? await this.#records.interrupted() : undefined;
      if (!earlier) return undefined;
      this.#resumable ||= Boolean(earlier.note);
      if (!this.#resumable) this.#refusal = failure(INTERRUPTED, 'unknown');
    }
    const startedAt = earlier?.startedAt ?? clock.now();
    const { report, afterResult } =
      this.#refusal || !this.task
        ? { report: this.#refusal as Report }
        : await this.#perform(this.task, startedAt, earlier);
    if (this.#leftToNext && report.status !== 'ok') return undefined;
    await this.#records.store({
      ...outcomeOf(report, clock.now()),
      acknowledged_at: this.#acknowledgedAt,
      started_at: startedAt,
    });
    afterResult?.().catch((error: unknown) => log.error({ error, job_id: job.id }, 'the last part of a job failed'));
    return report;
  }

  async #perform(task: Task, startedAt: number, earlier?: Interrupted): Promise<Executed> {
    const { job } = this;
    const { clock, link, subjects, identity } = this.#services;
    const { signal } = this.#abort;
    const warnings = new Set<string>();
    const output = new OutputSender((piece) => {
      const nc = link.current?.session.nc;
      if (nc && !nc.isClosed()) nc.publish(subjects.output(identity.machineId, job.id), JSON.stringify(piece));
    });
    const context = contextOf(
      this.#services,
      {
        jobId: job.id,
        signal,
        resumed: earlier?.note,
        warn: (message) => void warnings.add(message),
        output: (stream, text) => output.write(stream, text),
        untilRestart: async () => {
          this.parked.resolve();
          await aborted(signal);
          throw signal.reason;
        },
      },
      () => {
        this.#resumable = true;
      },
    );
    const overrun = deferred<Executed>();
    const timeIsUp = async (): Promise<void> => {
      this.#abort.abort(new Error(`the job passed its time limit of ${formatDuration(job.time_limit_ms)}`));
      await pause(OVERRUN_MS);
      overrun.resolve({ report: failure(`${messageOf(signal.reason)} and has not ended: outcome unknown`, 'unknown') });
    };
    const limit = setTimeout(timeIsUp, Math.min(2 ** 31 - 1, startedAt + job.time_limit_ms - clock.now()));
    const slow = job.modifies
      ? undefined
      : setTimeout(() => this.#records.claim(this.#acknowledgedAt, () => true).catch(() => {}), SLOW_QUERY_MS);
    const executing = execute(task, context);
    this.settled = executing;
    const { report, afterResult } = await Promise.race([executing, overrun.promise]);
    clearTimeout(limit);
    clearTimeout(slow);
    output.close();
    return {
      report: withoutSecrets({ ...report, warnings: warnings.size ? [...warnings] : undefined }, task),
      afterResult,
    };
  }
}
