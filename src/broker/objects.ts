// Reads the object store. The library's reader buffers without limit and needs the right to make consumers,
// so chunks are fetched one by one, as they are taken.
import type { StoredObject } from '../catalog/endpoints/object.ts';
import type { ObjectReader } from '../host/provider.ts';
import { parseJson } from './bucket.ts';
import type { Session } from './link.ts';
import { objectStreamOf } from './stores.ts';

/** The record that the JetStream Object Store keeps for each object. */
export interface ObjectMeta {
  name: string;
  bucket: string;
  nuid: string;
  size: number;
  chunks: number;
  mtime: string;
  digest: string;
  deleted?: boolean;
  options?: { max_chunk_size: number };
  metadata?: Record<string, string>;
}

const DIGEST = 'SHA-256=';

function paddedBase64Url(bytes: Buffer): string {
  return bytes.toString('base64').replaceAll('+', '-').replaceAll('/', '_');
}

export function metaSubject(bucket: string, name: string): string {
  return `$O.${bucket}.M.${name === '>' ? name : paddedBase64Url(Buffer.from(name))}`;
}

export function chunkSubject(bucket: string, nuid: string): string {
  return `$O.${bucket}.C.${nuid}`;
}

export function digestOf(sha256: Buffer): string {
  return DIGEST + paddedBase64Url(sha256);
}

export function describeObject({ name, size, digest, metadata }: ObjectMeta): StoredObject {
  const sha256 = Buffer.from(digest.slice(DIGEST.length), 'base64url').toString('hex');
  return { name, sha256, size, content_type: metadata?.content_type === 'template' ? 'template' : 'raw' };
}

/** Also gives the marker of a deleted object. */
export async function readMeta(
  { jsm }: Session,
  bucket: string,
  name: string,
): Promise<{ meta: ObjectMeta; revision: number } | undefined> {
  const message = await jsm.streams.getMessage(objectStreamOf(bucket), { last_by_subj: metaSubject(bucket, name) });
  return message ? { meta: parseJson(message.data) as ObjectMeta, revision: message.seq } : undefined;
}

/** Runs a request on a live session. */
type Call = <T>(request: (session: Session) => Promise<T>) => Promise<T>;

export async function* readChunks(call: Call, bucket: string, meta: ObjectMeta): AsyncGenerator<Uint8Array> {
  const next_by_subj = chunkSubject(bucket, meta.nuid);
  for (let seq = 1, left = meta.chunks; left > 0; left--) {
    const chunk = await call(({ jsm }) => jsm.direct.getMessage(objectStreamOf(bucket), { seq, next_by_subj }));
    if (!chunk)
      throw new Error(`the object ${JSON.stringify(meta.name)} was replaced or deleted while it was being read`);
    seq = chunk.seq + 1;
    yield chunk.data;
  }
}

export async function openObject(call: Call, bucket: string, name: string): Promise<ObjectReader> {
  const { meta } = (await call((session) => readMeta(session, bucket, name))) ?? {};
  if (!meta || meta.deleted) throw new Error(`the object store has no ${JSON.stringify(name)}: upload it first`);
  return { ...describeObject(meta), open: () => readChunks(call, bucket, meta) };
}
