// The audit stream. An entry's subject is `{kind}.{id}`, so a change's answer replaces the record of its intent.
import { DeliverPolicy } from '@nats-io/jetstream';
import { sendBatch } from '../async/batch.ts';
import { within } from '../async/timing.ts';
import { parseJson } from '../broker/bucket.ts';
import { hedged } from '../broker/hedge.ts';
import { BrokerAway, type Session } from '../broker/link.ts';
import { readStream } from '../broker/watch.ts';
import type { AuditEntry } from '../catalog/endpoints/audit.ts';
import { FORMAT } from '../jobs/records.ts';
import { messageOf } from '../text/phrases.ts';
import { AuditShare } from './audit-share.ts';
import type { Base } from './services.ts';

/**
 * Each kind but changes is cut back to its `share` of the log, so that no amount of polling or guessing can push a change
 * out. `waiting` is how many entries may wait for the broker: a flood must not slow real work either.
 */
const KINDS = {
  change: { share: Number.POSITIVE_INFINITY, waiting: 20_000 },
  read: { share: 0.4, waiting: 20_000 },
  denied: { share: 0.05, waiting: 20_000 },
  anonymous: { share: 0.05, waiting: 256 },
};
/** Turns a share into a number of entries. A usual one is a fifth of this. */
const ENTRY_BYTES = 2048;
/** How many entries a page may read and pass over, before it is cheaper to look for a later start. */
const SLACK = 100;

type Kind = keyof typeof KINDS;

function entryOf(bytes: Uint8Array): AuditEntry {
  const { v: _, ...entry } = parseJson(bytes) as AuditEntry & { v: number };
  return entry;
}

export class AuditLog {
  readonly #base: Base;
  readonly #intended = new WeakSet<AuditEntry>();
  readonly #writing = new Set<Promise<unknown>>();
  readonly #shares: Partial<Record<Kind, AuditShare>> = {};
  #dropped = 0;

  constructor(base: Base) {
    this.#base = base;
  }

  /** Must succeed before a change is carried out. */
  async recordIntent(entry: AuditEntry): Promise<void> {
    const { session } = this.#base.link.require();
    this.#intended.add(entry);
    await this.#publish(session, 'change', entry).catch((cause: unknown) => {
      throw new BrokerAway(`nothing was done, as the audit log cannot be written: ${messageOf(cause)}`, { cause });
    });
  }

  /** Does not hold up the answer, and rides out an outage. */
  record(entry: AuditEntry, anonymous: boolean): void {
    const kind = anonymous ? 'anonymous' : this.#kindOf(entry);
    const share = this.#shareOf(kind);
    if (share.waiting >= KINDS[kind].waiting) {
      if (this.#dropped++ % 1000 === 0)
        this.#base.log.warn({ dropped: this.#dropped, kind }, 'audit entries come faster than they can be stored');
      return;
    }
    const writing: Promise<unknown> = share
      .take((keep) => this.#write(kind, entry, keep))
      .then(() => this.#writing.delete(writing));
    this.#writing.add(writing);
  }

  /** Waits, for a moment at most, for the entries of requests that have been answered. */
  async flush(): Promise<void> {
    sendBatch();
    await within(2000, Promise.all(this.#writing));
  }

  async get(id: string): Promise<AuditEntry | undefined> {
    await this.flush();
    const { link, layout } = this.#base;
    const { jsm } = link.require().session;
    const found = await Promise.all(
      Object.keys(KINDS).map((kind) => jsm.streams.getMessage(layout.audit, { last_by_subj: this.#subject(kind, id) })),
    );
    const message = found.find(Boolean);
    return message ? entryOf(message.data) : undefined;
  }

  /** Newest first. */
  async page(offset: number, limit: number, onlyChanges = false): Promise<{ total: number; items: AuditEntry[] }> {
    await this.flush();
    const { link, layout } = this.#base;
    const { session } = link.require();
    const subjects = this.#filter(onlyChanges);
    const { messages, first_seq, last_seq } = (await session.jsm.streams.info(layout.audit)).state;
    const total = onlyChanges ? await this.#countFrom(session, subjects, 1) : messages;
    if (offset >= total) return { total, items: [] };
    const wanted = Math.min(total, offset + limit);
    // The sequence has gaps, so the place at which the page starts has to be searched for.
    let [early, late] = [{ seq: first_seq, count: total }, last_seq - wanted + 2];
    for (let step = SLACK / 2; early.count > wanted + SLACK && late - early.seq > 1; step *= 4) {
      const seq = Math.max(late - step, Math.floor((early.seq + late) / 2));
      const count = await this.#countFrom(session, subjects, seq);
      if (count >= wanted) early = { seq, count };
      else late = seq;
    }
    const items: AuditEntry[] = [];
    const span = { subjects, from: early.seq, most: early.count - offset };
    for await (const message of readStream(session, layout.audit, span)) items.unshift(entryOf(message.data));
    return { total, items: items.slice(0, limit) };
  }

  /** Oldest first, read as fast as they are taken. */
  async *all(onlyChanges = false): AsyncGenerator<AuditEntry> {
    await this.flush();
    const { link, layout } = this.#base;
    const subjects = this.#filter(onlyChanges);
    for await (const message of readStream(link.require().session, layout.audit, { subjects }))
      yield entryOf(message.data);
  }

  #kindOf(entry: AuditEntry): Kind {
    if (this.#intended.has(entry)) return 'change';
    return entry.response_code === 401 || entry.response_code === 403 ? 'denied' : 'read';
  }

  #subject(kind: string, id: string): string {
    return `${this.#base.layout.auditSubjects}.${kind}.${id}`;
  }

  /** A filter that matches everything would still make the broker look at every subject. */
  #filter(onlyChanges: boolean): string | undefined {
    return onlyChanges ? this.#subject('change', '*') : undefined;
  }

  #shareOf(kind: Kind): AuditShare {
    const bytes = this.#base.config.nats.audit.max_bytes || (kind === 'anonymous' ? 2 ** 30 : Number.POSITIVE_INFINITY);
    this.#shares[kind] ??= new AuditShare(Math.ceil((bytes * KINDS[kind].share) / ENTRY_BYTES));
    return this.#shares[kind];
  }

  async #write(kind: Kind, entry: AuditEntry, keep?: number): Promise<void> {
    const { link, layout, log } = this.#base;
    try {
      const { jsm } = await link.persist(({ session }) => this.#publish(session, kind, entry).then(() => session));
      if (keep) await jsm.streams.purge(layout.audit, { filter: this.#subject(kind, '*'), keep });
    } catch (error) {
      log.debug({ error }, 'cannot write or trim the audit log');
    }
  }

  async #countFrom(session: Session, subjects: string | undefined, from: number): Promise<number> {
    const { jsm } = session;
    const stream = this.#base.layout.audit;
    const { name, num_pending } = await hedged(session, () =>
      jsm.consumers.add(stream, {
        filter_subject: subjects,
        deliver_policy: DeliverPolicy.StartSequence,
        opt_start_seq: from,
        ack_policy: 'none',
        mem_storage: true,
        num_replicas: 1,
      }),
    );
    jsm.consumers.delete(stream, name).catch(() => {});
    return num_pending;
  }

  #publish({ js }: Session, kind: Kind, entry: AuditEntry): Promise<unknown> {
    return js.publish(this.#subject(kind, entry.id), JSON.stringify({ v: FORMAT, ...entry }));
  }
}
