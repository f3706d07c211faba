// A KV bucket of JSON records, which may be larger than a message.
import { randomUUID } from 'node:crypto';
import { JetStreamApiError } from '@nats-io/jetstream';
import { type KV, Kvm } from '@nats-io/kv';
import type { Session } from './link.ts';

const CHUNK_BYTES = 768 * 1024;
/** Two 8 MiB streams in which every byte needs a JSON escape. */
const MAX_CHUNKS = 136;
const WRONG_LAST_SEQUENCE = [10071, 10164];

export interface Stored<T> {
  value: T;
  revision: number;
}

/** Stands in for a large record, whose parts are at `{key}.{set}.{n}`. */
interface Chunked {
  chunked: { set: string; count: number };
}

export function isChunked(value: unknown): value is Chunked {
  return typeof value === 'object' && value !== null && 'chunked' in value;
}

/** `undefined` for anything that is not JSON: what an agent wrote must not be able to break its reader. */
export function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString());
  } catch {
    return undefined;
  }
}

export function isConflict(error: unknown): boolean {
  return error instanceof JetStreamApiError && WRONG_LAST_SEQUENCE.includes(error.code);
}

export function streamOf(bucket: string): string {
  return `KV_${bucket}`;
}

export function subjectOf(bucket: string, key: string): string {
  return `$KV.${bucket}.${key}`;
}

export class Bucket {
  readonly name: string;
  readonly #kv: KV;
  readonly #session: Session;

  private constructor(session: Session, name: string, kv: KV) {
    this.#session = session;
    this.name = name;
    this.#kv = kv;
  }

  /** Direct reads can be confined to a key by the broker, but a replica may answer with an older value. */
  static async open(session: Session, name: string, direct = false): Promise<Bucket> {
    return new Bucket(session, name, await new Kvm(session.js).open(name, { allow_direct: direct }));
  }

  /** With `whole` false, a large record comes back as its stand-in. */
  async get<T>(key: string, whole = true): Promise<Stored<T> | undefined> {
    const entry = await this.#kv.get(key);
    if (entry?.operation !== 'PUT') return undefined;
    const value = parseJson(entry.value);
    return { value: (whole ? await this.assemble(key, value) : value) as T, revision: entry.revision };
  }

  async assemble(key: string, value: unknown): Promise<unknown> {
    if (!isChunked(value)) return value;
    const { set, count } = value.chunked ?? {};
    if (!/^[\w-]+$/.test(String(set)) || !(count <= MAX_CHUNKS)) return undefined;
    const parts: Uint8Array[] = [];
    for (let index = 0; index < count; index++) {
      const part = await this.#kv.get(`${key}.${set}.${index}`);
      if (!part) return undefined;
      parts.push(part.value);
    }
    return parseJson(Buffer.concat(parts));
  }

  async put(key: string, value: object): Promise<number> {
    return this.#kv.put(key, await this.#encode(key, value));
  }

  /** Writes only if the key is still at that revision, where 0 means never written. `undefined` when it is not. */
  async swap(key: string, value: object, revision: number): Promise<number | undefined> {
    try {
      return await this.#kv.put(key, await this.#encode(key, value), { previousSeq: revision });
    } catch (error) {
      if (isConflict(error)) return undefined;
      throw error;
    }
  }

  /** Atomic: of several writers one gets a revision. A deleted key stays taken. */
  create(key: string, value: object): Promise<number | undefined> {
    return this.swap(key, value, 0);
  }

  /** Reads, changes and writes back, again if another writer came between. Returning `undefined` writes nothing. */
  async update<T extends object>(
    key: string,
    change: (value: T | undefined) => T | undefined,
  ): Promise<number | undefined> {
    for (;;) {
      const entry = await this.#kv.get(key);
      const value = change(
        entry?.operation === 'PUT' ? ((await this.assemble(key, parseJson(entry.value))) as T) : undefined,
      );
      if (!value) return undefined;
      const revision = await this.swap(key, value, entry?.revision ?? 0);
      if (revision) return revision;
    }
  }

  /** Leaves a marker, which watchers see. */
  delete(key: string): Promise<void> {
    return this.#kv.delete(key);
  }

  /** Removes the keys that match, without a trace. */
  async purge(filter: string): Promise<void> {
    await this.#session.jsm.streams.purge(streamOf(this.name), { filter: subjectOf(this.name, filter) });
  }

  async #encode(key: string, value: object): Promise<Uint8Array> {
    const bytes = Buffer.from(JSON.stringify(value));
    if (bytes.length <= CHUNK_BYTES) return bytes;
    const chunked = { set: randomUUID().slice(0, 8), count: Math.ceil(bytes.length / CHUNK_BYTES) };
    for (let index = 0; index < chunked.count; index++) {
      await this.#kv.put(
        `${key}.${chunked.set}.${index}`,
        bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
      );
    }
    return Buffer.from(JSON.stringify({ chunked }));
  }
}
