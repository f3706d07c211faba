// Follows a bucket across sessions without missing a write, and reads streams in order.
import { DeliverPolicy, type JsMsg } from '@nats-io/jetstream';
import { type Deferred, deferred, within } from '../async/timing.ts';
import { parseJson, streamOf, subjectOf } from './bucket.ts';
import { hedged } from './hedge.ts';
import { BrokerAway, type Session } from './link.ts';

export interface Write {
  key: string;
  /** `undefined` for a deletion, and when only keys are watched. */
  value: unknown;
  deleted: boolean;
  /** On the broker's clock. */
  time: number;
  revision: number;
}

export interface WatchOptions {
  bucket: string;
  /** Default: all keys. */
  keys?: string;
  keysOnly?: boolean;
  /** Skip what was written before the first session. */
  onlyNew?: boolean;
  onWrite(write: Write): void;
  /** The bucket was made anew, so what was learned from the old one no longer stands. */
  onReset?(): void;
  /** Writes came and went while there was no session. */
  onGap?(): void;
}

export function writeOf(bucket: string, message: JsMsg): Write {
  const deleted = Boolean(message.headers?.get('KV-Operation'));
  return {
    key: message.subject.slice(subjectOf(bucket, '').length),
    value: deleted || !message.data.length ? undefined : parseJson(message.data),
    deleted,
    time: Math.floor(message.info.timestampNanos / 1e6),
    revision: message.seq,
  };
}

export class Watch {
  readonly #options: WatchOptions;
  #created: string | undefined;
  #revision = 0;
  #waiting: { revision: number; seen: Deferred<boolean> }[] = [];

  constructor(options: WatchOptions) {
    this.#options = options;
  }

  /** Resolves once it has caught up, and follows until the session ends. */
  async start(session: Session): Promise<void> {
    const { bucket, keys = '>', keysOnly, onlyNew, onWrite, onReset, onGap } = this.#options;
    const { created, state } = await session.jsm.streams.info(streamOf(bucket));
    if (this.#created === undefined) {
      this.#revision = onlyNew ? state.last_seq : 0;
    } else if (Date.parse(created) !== Date.parse(this.#created) || state.last_seq < this.#revision) {
      this.#revision = 0;
      onReset?.();
    } else if (state.first_seq > this.#revision + 1) {
      onGap?.();
    }
    this.#created = created;
    const consumer = await hedged(session, () =>
      session.js.consumers.get(streamOf(bucket), {
        filter_subjects: subjectOf(bucket, keys),
        deliver_policy: DeliverPolicy.StartSequence,
        opt_start_seq: this.#revision + 1,
        headers_only: keysOnly,
        inactive_threshold: 30_000,
      }),
    );
    const caughtUp = deferred();
    const backlog = (await consumer.info(true)).num_pending;
    const messages = await consumer.consume({
      max_messages: 2000,
      idle_heartbeat: 2000,
      expires: 30_000,
      callback: (message) => {
        if (session.signal.aborted) return;
        this.#revision = message.seq;
        onWrite(writeOf(bucket, message));
        if (this.#waiting.length) this.#wake();
        if (!message.info.pending || message.seq >= state.last_seq) caughtUp.resolve();
      },
    });
    session.signal.addEventListener('abort', () => messages.stop());
    void messages.closed().then((error) => session.end(error ?? new Error(`the watch on ${bucket} ended`)));
    void (async () => {
      for await (const { type } of messages.status()) {
        if (type === 'heartbeat') caughtUp.resolve();
        if (/not_found|deleted|missed/.test(type)) session.end(new Error(`the watch on ${bucket} broke: ${type}`));
      }
    })();
    if (backlog) await caughtUp.promise;
  }

  /** Waits until that write has come through, so that a caller sees its own change. */
  async seen(revision: number | undefined): Promise<void> {
    if (revision === undefined || revision <= this.#revision) return;
    const seen = deferred<boolean>();
    this.#waiting.push({ revision, seen });
    if (!(await within(10_000, seen.promise)))
      throw new BrokerAway('the broker is slow: the change is stored, but not yet in effect');
  }

  /** Waits for everything that was written before the call. Only for a watch on all keys. */
  async sync(session: Session): Promise<void> {
    await this.seen((await session.jsm.streams.info(streamOf(this.#options.bucket))).state.last_seq);
  }

  #wake(): void {
    for (const { revision, seen } of this.#waiting) if (revision <= this.#revision) seen.resolve(true);
    this.#waiting = this.#waiting.filter(({ revision }) => revision > this.#revision);
  }
}

interface Span {
  subjects?: string;
  from?: number;
  most?: number;
  /** Also those that come meanwhile, until none is left. */
  follow?: boolean;
}

/** The messages that a stream holds now, oldest first, fetched as fast as they are taken. */
export async function* readStream(
  session: Session,
  stream: string,
  { subjects, from = 1, most = Number.POSITIVE_INFINITY, follow }: Span = {},
): AsyncGenerator<JsMsg> {
  const consumer = await hedged(session, () =>
    session.js.consumers.get(stream, {
      filter_subjects: subjects,
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: from,
      inactive_threshold: 300_000,
    }),
  );
  try {
    let left = Math.min(most, (await consumer.info(true)).num_pending);
    while (left > 0) {
      const batch: JsMsg[] = [];
      for await (const message of await consumer.fetch({ max_messages: Math.min(left, 500), expires: 5000 })) {
        batch.push(message);
        if (!message.info.pending) break;
      }
      // Messages can be replaced or expire meanwhile, so the broker is asked before an empty batch counts as the end.
      const pending = batch.at(-1)?.info.pending ?? (await consumer.info()).num_pending;
      left = follow ? pending : Math.min(left - batch.length, pending);
      yield* batch;
    }
  } finally {
    consumer.delete().catch(() => {});
  }
}

/** The keys of a bucket that match, with their values. */
export async function* readBucket<T>(
  session: Session,
  bucket: string,
  keys = '>',
): AsyncGenerator<{ key: string; value: T }> {
  for await (const message of readStream(session, streamOf(bucket), { subjects: subjectOf(bucket, keys) })) {
    const value = parseJson(message.data) as T | undefined;
    if (value) yield { key: message.subject.slice(subjectOf(bucket, '').length), value };
  }
}
