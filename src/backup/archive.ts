// A backup file: gzipped JSON Lines, with a head, the key files and the stored records.
import type { FileHandle } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { z } from 'zod';
import { linesOf } from '../async/lines.ts';
import { streamOf, subjectOf } from '../broker/bucket.ts';
import type { Layout } from '../broker/layout.ts';
import { objectStreamOf } from '../broker/stores.ts';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { statePath } from '../config/state-files.ts';
import { controllerKeyPath } from '../pki/key-files.ts';
import { VERSION } from '../version.ts';

const FORMAT = 1;
const STATE_FILES = ['signing.key', 'broker.password'] as const;
const PKI_FILES = ['authority.pem', 'server.pem', 'issuer.key', 'job-key.json'] as const;

const head = z.object({ osapi_backup: z.int(), version: z.string() });
const keyFile = z.object({ file: z.enum([...STATE_FILES, ...PKI_FILES]), content: z.string() });
const storeName = z.enum(['state', 'enrollment', 'file_state', 'objects', 'audit']);
/** `key` is the subject without its store's prefix, so a backup fits any namespace. `data` is base64. */
const stored = z.object({ store: storeName, key: z.string().regex(/^[^\s*>]+$/), data: z.string() });
const entry = z.union([stored, keyFile]);

export type KeyFile = z.output<typeof keyFile>;
export type StoreName = z.output<typeof storeName>;
export type Entry = z.output<typeof entry>;
/** How many entries there are of each store, and `keys`. */
export type Counts = Record<StoreName | 'keys', number>;

export function keyPaths(config: Config): Map<KeyFile['file'], string> {
  return new Map<KeyFile['file'], string>([
    ...STATE_FILES.map((name) => [name, statePath(config, name)] as const),
    ...PKI_FILES.map((name) => [name, controllerKeyPath(config, name)] as const),
  ]);
}

/** Jobs are left out: one that came back without its claims could run a second time. */
export function carriedStores(layout: Layout): Record<StoreName, { stream: string; prefix: string }> {
  const bucket = (name: string): { stream: string; prefix: string } => ({
    stream: streamOf(name),
    prefix: subjectOf(name, ''),
  });
  return {
    state: bucket(layout.state),
    enrollment: bucket(layout.enrollment),
    file_state: bucket(layout.fileState),
    objects: { stream: objectStreamOf(layout.objects), prefix: `$O.${layout.objects}.` },
    audit: { stream: layout.audit, prefix: `${layout.auditSubjects}.` },
  };
}

export function noCounts(): Counts {
  return { keys: 0, state: 0, enrollment: 0, file_state: 0, objects: 0, audit: 0 };
}

export function count(counts: Counts, each: Entry): void {
  if ('file' in each) counts.keys++;
  else if (each.store !== 'objects' || each.key.startsWith('M.')) counts[each.store]++;
}

export async function writeArchive(file: FileHandle, entries: AsyncIterable<Entry>): Promise<Counts> {
  const counts = noCounts();
  async function* lines(): AsyncGenerator<string> {
    yield `${JSON.stringify({ osapi_backup: FORMAT, version: VERSION, created_at: new Date() })}\n`;
    for await (const each of entries) {
      count(counts, each);
      yield `${JSON.stringify(each)}\n`;
    }
  }
  await pipeline(lines, createGzip(), (bytes) => file.writeFile(bytes as AsyncIterable<Buffer> & string));
  await file.sync();
  return counts;
}

/** Gzip's checksum comes last, so the entries can be trusted only once all have been read. */
export async function* readArchive(file: FileHandle, path: string): AsyncGenerator<Entry> {
  const text = createGunzip();
  const bytes = file.createReadStream({ start: 0, autoClose: false });
  bytes.on('error', (error) => text.destroy(error)).pipe(text);
  let first: z.output<typeof head> | undefined;
  try {
    for await (const line of linesOf(text)) {
      if (first) yield entry.parse(JSON.parse(line));
      first ??= head.parse(JSON.parse(line));
      if (first.osapi_backup > FORMAT) break;
    }
  } catch {
    // No cause: a parser's message may quote the file, and so a key.
    throw new UsageError(`${path} ${first ? 'is damaged or cut short' : 'is not an OSAPI backup, or is damaged'}`);
  }
  if (!first) throw new UsageError(`${path} is not an OSAPI backup`);
  if (first.osapi_backup > FORMAT) throw new UsageError(`${path} was made by OSAPI ${first.version}: upgrade first`);
}
