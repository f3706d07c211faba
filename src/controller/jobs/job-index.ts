// Every stored job's id and final status, kept in memory from the keys of the jobs bucket.
import { streamOf } from '../../broker/bucket.ts';
import type { Session } from '../../broker/link.ts';
import { Watch, type Write } from '../../broker/watch.ts';
import type { JobStatus } from '../../catalog/job-shapes.ts';

export interface Indexed {
  id: string;
  revision: number;
  /** When this controller learned of it, on the monotonic clock. */
  learned: number;
  /** Set once it has ended. */
  status?: JobStatus;
  /** When it was asked to be cancelled. */
  cancelled?: number;
  deleted?: boolean;
}

export interface IndexEvents {
  onCancel(entry: Indexed): void;
  /** It was deleted, expired or lost with its bucket. */
  onGone(id: string): void;
}

export class JobIndex {
  readonly open = new Set<Indexed>();
  /** Of the jobs that have ended. */
  readonly counts: Partial<Record<JobStatus, number>> = {};
  readonly watch: Watch;
  readonly #bucket: string;
  readonly #events: IndexEvents;
  readonly #byId = new Map<string, Indexed>();
  /** Oldest first. */
  readonly #ordered: Indexed[] = [];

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

  get(id: string): Indexed | undefined {
    return this.#byId.get(id);
  }

  *newestFirst(): Generator<Indexed> {
    for (let at = this.#ordered.length - 1; at >= 0; at--) {
      const entry = this.#ordered[at];
      if (entry && !entry.deleted) yield entry;
    }
  }

  /** The controller that stores or ends a job says so at once, ahead of the watch. */
  add(id: string, revision: number): void {
    if (this.#byId.has(id)) return;
    // A copy, since a slice of the key would keep the whole message's text alive.
    const entry = {
      id: Buffer.from(id, 'latin1').toString('latin1'),
      revision,
      learned: performance.now(),
      status: undefined,
    };
    this.#byId.set(entry.id, entry);
    this.#ordered.splice(this.#ordered.findLastIndex((other) => other.revision < revision) + 1, 0, entry);
    this.open.add(entry);
  }

  end(id: string, status: JobStatus): void {
    const entry = this.#byId.get(id);
    if (!entry || !this.open.delete(entry)) return;
    entry.status = status;
    this.#count(status, 1);
  }

  remove(id: string): void {
    const entry = this.#byId.get(id);
    if (entry) this.#drop(entry);
  }

  /** A watch is not told when a key expires or makes room. */
  async prune({ jsm }: Session): Promise<void> {
    this.#dropBefore((await jsm.streams.info(streamOf(this.#bucket))).state.first_seq);
  }

  #apply({ key, deleted, revision, time }: Write): void {
    const [kind, id = '', status] = key.split('.');
    const entry = this.#byId.get(id);
    if (kind === 'job' && status === undefined) {
      if (!deleted) this.add(id, revision);
      else this.remove(id);
    } else if (kind === 'end' && !deleted) {
      this.end(id, status as JobStatus);
    } else if (kind === 'cancel' && entry) {
      entry.cancelled = time;
      this.#events.onCancel(entry);
    }
  }

  #dropBefore(revision: number): void {
    const kept = this.#ordered.findIndex((entry) => entry.revision >= revision);
    for (const entry of this.#ordered.splice(0, kept < 0 ? this.#ordered.length : kept)) this.#drop(entry);
  }

  #drop(entry: Indexed): void {
    if (entry.deleted) return;
    entry.deleted = true;
    this.#byId.delete(entry.id);
    this.open.delete(entry);
    if (entry.status) this.#count(entry.status, -1);
    this.#events.onGone(entry.id);
  }

  #count(status: JobStatus, change: number): void {
    this.counts[status] = (this.counts[status] ?? 0) + change;
  }
}
