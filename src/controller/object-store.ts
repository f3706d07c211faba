// Writes the JetStream Object Store, a few chunks at a time, and replaces an object only once the new one is whole.
import { createHash, randomUUID } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { JetStreamApiError } from '@nats-io/jetstream';
import { headers } from '@nats-io/transport-node';
import { isConflict, parseJson } from '../broker/bucket.ts';
import { iso } from '../broker/clock.ts';
import { chunkSubject, describeObject, digestOf, metaSubject, type ObjectMeta, readMeta } from '../broker/objects.ts';
import { objectStreamOf } from '../broker/stores.ts';
import { readStream } from '../broker/watch.ts';
import type { StoredObject } from '../catalog/endpoints/object.ts';
import { quote } from '../text/phrases.ts';
import { Refusal } from './refusal.ts';
import type { Base } from './services.ts';

/** Each chunk is copied as it is sent, so one buffer serves them all. */
async function* chunksOf(file: FileHandle, size: number): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(size);
  for (let position = 0; ; ) {
    const { bytesRead } = await file.read(buffer, 0, size, position);
    if (!bytesRead) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

async function dropChunks({ link, layout }: Base, nuid: string): Promise<void> {
  await link.persist(
    ({ session }) =>
      session.jsm.streams.purge(objectStreamOf(layout.objects), { filter: chunkSubject(layout.objects, nuid) }),
    AbortSignal.timeout(5000),
  );
}

async function writeMeta({ link, layout }: Base, meta: ObjectMeta, revision: number): Promise<void> {
  const head = headers();
  head.set('Nats-Rollup', 'sub');
  const options = { headers: head, expect: { lastSubjectSequence: revision } };
  await link
    .require()
    .session.js.publish(metaSubject(layout.objects, meta.name), JSON.stringify(meta), options)
    .catch((error: unknown) => {
      throw isConflict(error)
        ? new Refusal(409, `${quote(meta.name)} was changed by another request meanwhile`)
        : error;
    });
}

export async function findObject({ link, layout }: Base, name: string): Promise<StoredObject | undefined> {
  const { meta } = (await readMeta(link.require().session, layout.objects, name)) ?? {};
  return meta && !meta.deleted ? describeObject(meta) : undefined;
}

export async function listObjects({ link, layout }: Base): Promise<StoredObject[]> {
  const objects = new Map<string, ObjectMeta>();
  for await (const message of readStream(link.require().session, objectStreamOf(layout.objects), {
    subjects: metaSubject(layout.objects, '>'),
  })) {
    objects.set(message.subject, parseJson(message.data) as ObjectMeta);
  }
  return [...objects.values()].filter(({ deleted }) => !deleted).map(describeObject);
}

export async function putObject(
  base: Base,
  { name, content_type, force }: Pick<StoredObject, 'name' | 'content_type'> & { force: boolean },
  file: FileHandle,
): Promise<StoredObject & { changed: boolean }> {
  const { link, layout, config, clock } = base;
  const { max_chunk_size } = config.nats.objects;
  const hash = createHash('sha256');
  for await (const chunk of chunksOf(file, max_chunk_size)) hash.update(chunk);
  const { size } = await file.stat();
  const { session } = link.require();
  const { meta: found, revision = 0 } = (await readMeta(session, layout.objects, name)) ?? {};
  const old = found?.deleted ? undefined : found;
  const meta: ObjectMeta = {
    name,
    bucket: layout.objects,
    nuid: randomUUID().replaceAll('-', ''),
    size,
    chunks: Math.ceil(size / max_chunk_size),
    mtime: iso(clock.now()),
    digest: digestOf(hash.digest()),
    options: { max_chunk_size },
    metadata: { content_type },
  };
  const wanted = describeObject(meta);
  const isWanted = (other?: StoredObject): boolean =>
    other?.sha256 === wanted.sha256 && other.content_type === content_type;
  if (isWanted(old && describeObject(old))) return { ...wanted, changed: false };
  if (old && !force) {
    const what = old.digest === meta.digest ? 'another content type' : 'other content';
    throw new Refusal(409, `${quote(name)} is stored with ${what}: use force to replace it`);
  }
  let whole = false;
  try {
    for await (const chunk of chunksOf(file, max_chunk_size))
      await session.js.publish(chunkSubject(layout.objects, meta.nuid), chunk);
    whole = true;
    await writeMeta(base, meta, revision);
  } catch (error) {
    const refused = error instanceof JetStreamApiError;
    // A record that went unanswered may have been stored, and would then need its chunks.
    if (!whole || refused || error instanceof Refusal) await dropChunks(base, meta.nuid).catch(() => {});
    if (error instanceof Refusal && isWanted(await findObject(base, name))) return { ...wanted, changed: false };
    throw refused && /maximum bytes|insufficient/.test(error.message)
      ? new Refusal(413, 'the object store is full: delete files, or raise nats.objects.max_bytes')
      : error;
  }
  if (old) await dropChunks(base, old.nuid);
  return { ...wanted, changed: true };
}

/** False when there was none. */
export async function deleteObject(base: Base, name: string): Promise<boolean> {
  const { link, layout } = base;
  const { session } = link.require();
  const { meta, revision = 0 } = (await readMeta(session, layout.objects, name)) ?? {};
  if (!meta || meta.deleted) return false;
  // A purge leaves no marker, so it works in a full store too.
  await session.jsm.streams.purge(objectStreamOf(layout.objects), {
    filter: metaSubject(layout.objects, name),
    seq: revision + 1,
  });
  await dropChunks(base, meta.nuid);
  return true;
}
