// The audit stream. Each entry has a subject of its own, so a change's answer replaces the record of its intent.
import { randomInt, randomUUID } from 'node:crypto';
import { DeliverPolicy } from '@nats-io/jetstream';
import { within } from '../async/timing.ts';
import { parseJson } from '../broker/bucket.ts';
import { BrokerAway, type Session } from '../broker/link.ts';
import { readStream } from '../broker/watch.ts';
import type { AuditEntry } from '../catalog/endpoints/audit.ts';
import { FORMAT } from '../jobs/records.ts';
import { messageOf } from '../text/phrases.ts';
import type { Base } from './services.ts';

/** Requests without a valid token take turns in this many subjects, so they can only ever replace each other. */
const ANONYMOUS_SLOTS = 10_000;
const ANONYMOUS_ENTRY_BYTES = 2048;
/** Entries that may wait for the broker. A flood of anonymous ones must not slow real work either. */
const MOST_WAITING = { known: 20_000, anonymous: 256 };
/** How many entries a page may read and pass over, before it is cheaper to look for a later start. */
const SLACK = 100;

function entryOf(bytes: Uint8Array): AuditEntry {
  const { v: _, ...entry } = parseJson(bytes) as AuditEntry & { v: number };
  return entry;
}

export class AuditLog {
  readonly #base: Base;
  readonly #slots: number;
  readonly #waiting = { known: new Set<Promise<unknown>>(), anonymous: new Set<Promise<unknown>>() };
  #slot: number;
  #dropped = 0;

  constructor(base: Base) {
    const { max_bytes } = base.config.nats.audit;
    this.#base = base;
    this.#slots = Math.min(ANONYMOUS_SLOTS, Math.ceil(max_bytes / 10 / ANONYMOUS_ENTRY_BYTES) || ANONYMOUS_SLOTS);
    this.#slot = randomInt(this.#slots);
  }

  /** Must succeed before a change is carried out. */
  async recordIntent(entry: AuditEntry): Promise<void> {
    await this.#publish(this.#base.link.require().session, `entry.${entry.id}`, entry).catch((cause: unknown) => {
      throw new BrokerAway(`nothing was done, as the audit log cannot be written: ${messageOf(cause)}`, { cause });
    });
  }

  /** Does not hold up the answer, and rides out an outage. */
  record(entry: AuditEntry, anonymous: boolean): void {
    const kind = anonymous ? 'anonymous' : 'known';
    const waiting = this.#waiting[kind];
    if (waiting.size >= MOST_WAITING[kind]) {
      if (this.#dropped++ % 1000 === 0)
        this.#base.log.warn({ dropped: this.#dropped, kind }, 'audit entries come faster than they can be stored');
      return;
    }
    // An anonymous entry's id ends in its slot, so that it can be found again.
    if (anonymous) entry.id = randomUUID().slice(0, -4) + String(this.#slot++ % this.#slots).padStart(4, '0');
    const key = anonymous ? `anonymous.${entry.id.slice(-4)}` : `entry.${entry.id}`;
    const done = (): boolean => waiting.delete(writing);
    const writing: Promise<unknown> = this.#base.link
      .persist(({ session }) => this.#publish(session, key, entry))
      .then(done, done);
    waiting.add(writing);
  }

  /** Waits, for a moment at most, for the entries of requests that have been answered. */
  async flush(): Promise<void> {
    await within(2000, Promise.all([...this.#waiting.known, ...this.#waiting.anonymous]));
  }

  async get(id: string): Promise<AuditEntry | undefined> {
    const { link, layout } = this.#base;
    for (const key of [`entry.${id}`, `anonymous.${id.slice(-4)}`]) {
      const message = await link
        .require()
        .session.jsm.streams.getMessage(layout.audit, { last_by_subj: `${layout.auditSubjects}.${key}` });
      const entry = message && entryOf(message.data);
      if (entry?.id === id) return entry;
    }
    return undefined;
  }

  /** Newest first. */
  async page(offset: number, limit: number): Promise<{ total: number; items: AuditEntry[] }> {
    await this.flush();
    const { link, layout } = this.#base;
    const { session } = link.require();
    const { messages: total, first_seq, last_seq } = (await session.jsm.streams.info(layout.audit)).state;
    if (offset >= total) return { total, items: [] };
    const wanted = Math.min(total, offset + limit);
    // Replaced entries leave gaps, so the sequence at which the page starts has to be searched for.
    let [early, late] = [{ seq: first_seq, count: total }, last_seq - wanted + 2];
    for (let step = SLACK / 2; early.count > wanted + SLACK && late - early.seq > 1; step *= 4) {
      const seq = Math.max(late - step, Math.floor((early.seq + late) / 2));
      const count = await this.#countBetween(session, seq, last_seq);
      if (count >= wanted) early = { seq, count };
      else late = seq;
    }
    const items: AuditEntry[] = [];
    for await (const message of readStream(session, layout.audit, { from: early.seq, most: early.count - offset })) {
      if (message.seq <= last_seq) items.unshift(entryOf(message.data));
    }
    return { total, items: items.slice(0, limit) };
  }

  /** Oldest first, read as fast as they are taken. */
  async *all(): AsyncGenerator<AuditEntry> {
    await this.flush();
    const { link, layout } = this.#base;
    for await (const message of readStream(link.require().session, layout.audit)) yield entryOf(message.data);
  }

  async #countBetween({ jsm }: Session, from: number, last: number): Promise<number> {
    const stream = this.#base.layout.audit;
    const probe = {
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: from,
      ack_policy: 'none',
      mem_storage: true,
      num_replicas: 1,
    } as const;
    const { name, num_pending } = await jsm.consumers.add(stream, probe);
    jsm.consumers.delete(stream, name).catch(() => {});
    return num_pending - ((await jsm.streams.info(stream)).state.last_seq - last);
  }

  #publish({ js }: Session, key: string, entry: AuditEntry): Promise<unknown> {
    return js.publish(`${this.#base.layout.auditSubjects}.${key}`, JSON.stringify({ v: FORMAT, ...entry }));
  }
}
