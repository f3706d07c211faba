// Keeps a driver for every open job, and feeds each its records from one watch.
import { nextBatch } from '../../async/batch.ts';
import { mapLimited } from '../../async/timing.ts';
import { isChunked, parseJson, streamOf } from '../../broker/bucket.ts';
import type { Session } from '../../broker/link.ts';
import { readWrites } from '../../broker/read-writes.ts';
import { Watch, type Write } from '../../broker/watch.ts';
import { summaryOf } from '../../jobs/progress.ts';
import { FORMAT, failure, type Job, type JobEnd, liveOutput, outcomeOf } from '../../jobs/records.ts';
import { Refusal } from '../refusal.ts';
import type { Roster } from '../roster.ts';
import type { Base } from '../services.ts';
import { Driver } from './driver.ts';
import { JobIndex } from './job-index.ts';
import { isOver, Run, type RunHost } from './run.ts';

/** A job that another controller has not ended by then is driven here too, in case that one has died. */
const ADOPT_MS = 2000;
const DROPPED = 'the result was dropped to make room for newer ones, so the outcome is not known here any more';

export class Tracker {
  readonly index: JobIndex;
  readonly #base: Base;
  readonly #roster: Roster;
  readonly #drivers = new Map<string, Driver>();
  readonly #loading = new Map<string, Promise<Run | undefined>>();
  /** The records that have come for a job while it is being stored or read. */
  readonly #held = new Map<string, { later: Write[]; holders: number }>();
  readonly #responses: Watch;
  readonly #rejoined = new Set<string>();

  constructor(base: Base, roster: Roster) {
    this.#base = base;
    this.#roster = roster;
    this.index = new JobIndex(base.layout.jobs, {
      onCancel: (id, time) => {
        const driver = this.#drivers.get(id);
        if (!driver) return;
        driver.run.cancelled = time;
        driver.check();
      },
      onGone: (id) => {
        const said = `job ${id} is no longer in the job store: its outcome is unknown`;
        this.#drivers.get(id)?.run.ended.reject(new Refusal(503, said, { job_id: id }));
        this.#drivers.delete(id);
      },
    });
    this.#responses = new Watch({
      bucket: base.layout.responses,
      onlyNew: true,
      onWrite: (write) => this.#route(write),
      // They are adopted again, from what is still stored.
      onGap: () => {
        for (const [job_id, { run }] of this.#drivers)
          run.ended.reject(new Refusal(503, `job ${job_id} goes on: look it up later`, { job_id }));
      },
    });
    roster.members.onChange((id, now, before) => {
      if (now && now.joined_at !== before?.joined_at && this.#drivers.size) void this.#announceAgain(id);
    });
  }

  get size(): number {
    return this.#drivers.size;
  }

  async start(session: Session): Promise<void> {
    const { subjects } = this.#base;
    session.nc.subscribe(subjects.output('*', '*'), {
      callback: (error, message) => {
        if (error) return session.end(error);
        const [machineId = '', jobId = ''] = subjects.tokensOf(message.subject);
        const run = this.driver(jobId)?.run;
        const [each, piece] = [run?.host(machineId), run && liveOutput.safeParse(parseJson(message.data)).data];
        if (each && piece) run?.printed(each, piece);
      },
    });
    await Promise.all([this.#responses.start(session), this.index.watch.start(session)]);
  }

  driver(id: string): Driver | undefined {
    return this.#drivers.get(id);
  }

  isBusy(machineId: string): boolean {
    for (const { run } of this.#drivers.values()) {
      const each = run.host(machineId);
      if (each?.claim && !isOver(each)) return true;
    }
    return false;
  }

  /**
   * Drives a job once it is stored, and gives `undefined` if its id was taken. The broker's answer can be so late that
   * another controller has run the job by then.
   */
  begin(job: Job, storing: Promise<number | undefined>): Promise<Run | undefined> {
    return this.#holding(job.id, async (later) => {
      const revision = await storing;
      if (!revision) return undefined;
      this.index.add(job.id, revision);
      const run = new Run(job);
      for (const write of later) await this.#apply(run, write);
      run.cancelled = this.index.cancelled.get(job.id);
      return this.#drive(run, true);
    });
  }

  /** For a job that does no harm should it never be stored: it runs while the broker is writing it. */
  async beginAtOnce(job: Job, storing: Promise<number | undefined>): Promise<Run> {
    const stored = storing.then((revision) => void (revision && this.index.add(job.id, revision)));
    const run = this.#drive(new Run(job), true, stored);
    stored.catch(run.ended.reject);
    await stored;
    return run;
  }

  /** The job with its records. One that is open is driven from here on, so its run stays up to date. */
  async find(id: string): Promise<Run | undefined> {
    const known = this.#drivers.get(id)?.run ?? this.#loading.get(id);
    if (known) return known;
    const run = this.#holding(id, (later) => this.#load(id, later)).finally(() => this.#loading.delete(id));
    this.#loading.set(id, run);
    return run;
  }

  async adopt(): Promise<void> {
    const before = performance.now() - ADOPT_MS;
    const orphans = [...this.index.open.values()].filter(
      ({ id, learned }) => !this.#drivers.has(id) && learned < before,
    );
    // In order, because changes that share a lock must reach a host in order.
    await mapLimited(orphans, 1, ({ id }) => this.find(id));
  }

  stop(): void {
    for (const driver of this.#drivers.values()) driver.stop();
  }

  async #holding<T>(id: string, task: (later: Write[]) => Promise<T>): Promise<T> {
    const held = this.#held.get(id) ?? { later: [], holders: 0 };
    this.#held.set(id, held);
    held.holders++;
    return task(held.later).finally(() => --held.holders || this.#held.delete(id));
  }

  async #load(id: string, later: Write[]): Promise<Run | undefined> {
    const { link, layout, clock } = this.#base;
    const { session, jobs } = link.require();
    const stored = await jobs.get<Job>(`job.${id}`);
    if (!stored?.value) return undefined;
    await this.index.watch.seen(stored.revision);
    const endedBefore = this.index.get(id)?.status;
    const run = new Run(stored.value);
    for (const write of await readWrites(session, layout.responses, `${id}.*.*`)) await this.#apply(run, write);
    // A change must never start again because its records are gone.
    const gone = endedBefore ? run.hosts : await this.#perhapsDropped(session, run);
    for (const each of gone) run.record(each, 'result', outcomeOf(failure(DROPPED, 'unknown'), clock.now()), 0);
    for (const write of later) await this.#apply(run, write);
    run.cancelled = this.index.cancelled.get(id);
    return endedBefore ? run : this.#drive(run, false);
  }

  /** Hosts with no record, once a full bucket has dropped records as new as the job. */
  async #perhapsDropped({ jsm }: Session, run: Run): Promise<RunHost[]> {
    if (!run.job.modifies || run.over) return [];
    const { config, state } = await jsm.streams.info(streamOf(this.#base.layout.responses));
    const isCrowded = config.max_bytes > 0 && state.bytes > config.max_bytes / 4 && state.first_seq > 1;
    return isCrowded && Date.parse(state.first_ts) > run.job.created_at ? run.hosts.filter(({ claim }) => !claim) : [];
  }

  #drive(run: Run, fresh: boolean, stored?: Promise<void>): Run {
    const { id, operation } = run.job;
    const existing = this.#drivers.get(id);
    if (existing) return existing.run;
    const driver = new Driver(this.#base, this.#roster, run);
    const count = this.#base.monitor.metrics?.jobStarted(operation);
    this.#drivers.set(id, driver);
    driver.start(fresh);
    const finish = async (): Promise<void> => {
      driver.stop();
      const recorded = run.over && (await this.#recordEnd(run, stored).catch(() => false));
      count?.(recorded ? run.status : undefined);
      this.#drivers.delete(id);
    };
    run.ended.promise.then(finish, finish);
    return run;
  }

  /** Whether this controller was the one to record it. */
  async #recordEnd({ job, status, hosts }: Run, stored?: Promise<void>): Promise<boolean> {
    await stored;
    const end: JobEnd = { v: FORMAT, status, ended_at: this.#base.clock.now(), ...summaryOf(hosts) };
    end.error = end.error.slice(0, 2000);
    this.index.end(job.id, status);
    await nextBatch();
    if (!this.index.get(job.id)) return false;
    return Boolean(await this.#base.link.persist(({ jobs }) => jobs.create(`end.${job.id}.${status}`, end)));
  }

  #route(write: Write): void {
    const id = write.key.slice(0, 36);
    const run = this.#drivers.get(id)?.run;
    if (run) this.#apply(run, write)?.catch(() => {});
    this.#held.get(id)?.later.push(write);
  }

  /** The writer's identity comes from the key, never from the record. */
  #apply(run: Run, { key, value, time, deleted }: Write): Promise<void> | undefined {
    const [, machineId = '', kind = '', part] = key.split('.');
    const each = run.host(machineId);
    if (!each || deleted || part !== undefined) return undefined;
    if (!isChunked(value)) return void run.record(each, kind, value, time);
    each.assembling = true;
    return this.#base.link
      .persist(({ responses }) => responses.assemble(key, value))
      .then((whole) => {
        each.assembling = false;
        run.record(each, kind, whole, time);
      });
  }

  async #announceAgain(machineId: string): Promise<void> {
    if (this.#rejoined.add(machineId).size > 1) return;
    // Whether the host had started a job must be known first. Hosts that join meanwhile wait for the next round.
    while (this.#rejoined.size) {
      const round = [...this.#rejoined];
      await this.#base.link.persist(({ session }) => this.#responses.sync(session)).catch(() => {});
      for (const id of round) {
        this.#rejoined.delete(id);
        for (const driver of this.#drivers.values()) driver.rejoined(id);
      }
    }
  }
}
