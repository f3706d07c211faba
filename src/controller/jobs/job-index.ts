// Every stored job's id and final status, kept in memory from the keys of the jobs bucket.
import { streamOf } from '../../broker/bucket.ts';
import type { Session } from '../../broker/link.ts';
import { Watch, type Write } from '../../broker/watch.ts';
import type { JobStatus } from '../../catalog/job-shapes.ts';
import { type JobRow, JobRows } from './job-rows.ts';

export interface OpenJob extends JobRow {
  /** When this controller learned of it, on the monotonic clock. */
  learned: number;
}

export interface IndexEvents {
  onCancel(id: string, time: number): void;
  /** It was deleted, expired or lost with its bucket. */
  onGone(id: string): void;
}

export class JobIndex {
  readonly open = new Map<string, OpenJob>();
  /** When jobs were asked to be cancelled. */
  readonly cancelled = new Map<string, number>();
  /** Of the jobs that have ended. */
  readonly counts: Partial<Record<JobStatus, number>> = {};
  readonly watch: Watch;
  readonly #bucket: string;
  readonly #events: IndexEvents;
  readonly #rows = new JobRows();

  constructor(bucket: string, events: IndexEvents) {
    this.#bucket = bucket;
    this.#events = events;
    this.watch = new Watch({
      bucket,
      keysOnly: true,
      onWrite: (write) => this.#apply(write),
      onReset: () => this.#dropBefore(Number.POSITIVE_INFINITY),
    });
  }

  get(id: string): JobRow | undefined {
    return this.open.get(id) ?? this.#rows.find(id);
  }

  /** With a status, those that have ended otherwise are left out. */
  newestFirst(status?: JobStatus): Iterable<JobRow> {
    return this.#rows.newestFirst(status);
  }

  /** The controller that stores or ends a job says so at once, ahead of the watch. */
  add(id: string, revision: number): void {
    if (!this.#rows.add(id, revision)) return;
    // An Idempotency-Key can bring back the id of a job that has expired, and has yet to be pruned.
    const expired = this.open.get(id);
    if (expired) this.#rows.remove(expired.revision);
    this.cancelled.delete(id);
    this.open.set(id, { id, revision, learned: performance.now() });
  }

  end(id: string, status: JobStatus): void {
    const job = this.open.get(id);
    if (!job) return;
    this.open.delete(id);
    this.#rows.setStatus(job.revision, status);
    this.#count(status, 1);
  }

  remove(id: string): void {
    const row = this.get(id);
    if (!row) return;
    this.#rows.remove(row.revision);
    this.#forget(row);
  }

  /** A watch is not told when a key expires or makes room. */
  async prune({ jsm }: Session): Promise<void> {
    this.#dropBefore((await jsm.streams.info(streamOf(this.#bucket))).state.first_seq);
  }

  #apply({ key, deleted, revision, time }: Write): void {
    const [kind, id = '', status] = key.split('.');
    if (kind === 'job' && status === undefined) {
      if (!deleted) this.add(id, revision);
      else this.remove(id);
    } else if (kind === 'end' && !deleted) {
      this.end(id, status as JobStatus);
    } else if (kind === 'cancel' && this.get(id)) {
      this.cancelled.set(id, time);
      this.#events.onCancel(id, time);
    }
  }

  #dropBefore(revision: number): void {
    this.#rows.removeBefore(revision, (row) => this.#forget(row));
  }

  #forget({ id, revision, status }: JobRow): void {
    if (status) this.#count(status, -1);
    if ((this.open.get(id)?.revision ?? revision) !== revision) return;
    this.open.delete(id);
    this.cancelled.delete(id);
    this.#events.onGone(id);
  }

  #count(status: JobStatus, change: number): void {
    this.counts[status] = (this.counts[status] ?? 0) + change;
  }
}
