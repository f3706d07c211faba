// The files that the CLI itself reads and writes: uploads and exports.
import {
  createReadStream,
  createWriteStream,
  existsSync,
  openAsBlob,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { blob } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { UsageError } from '../config/setting.ts';
import { errorCode, fileProblem } from '../host/errors.ts';

/** A regular file is read as it is sent. Anything else has no known size, and is read first. */
export async function openUpload(path: string): Promise<Blob> {
  try {
    if (path === '-') return await blob(process.stdin);
    const stats = statSync(path);
    if (!stats.isFile() || !stats.size) return await blob(createReadStream(path));
    // openAsBlob would not notice until the upload that the file is unreadable.
    await (await open(path)).close();
    return await openAsBlob(path);
  } catch (cause) {
    throw new UsageError(`cannot read ${path}: ${fileProblem(cause)}`, { cause });
  }
}

/** The file is whole or, after any failure, as it was before. Only its owner can read it. */
export async function saveWhole(path: string, texts: AsyncIterable<string>): Promise<void> {
  const exists = existsSync(path);
  // A device or a pipe cannot be replaced, only written to.
  const inPlace = exists && !statSync(path).isFile();
  const destination = exists && !inPlace ? realpathSync(path) : path;
  const temporary = `${destination}.${process.pid}.tmp`;
  const discard = (): void => rmSync(temporary, { force: true });
  try {
    if (inPlace) return await pipeline(texts, createWriteStream(path));
    process.once('exit', discard);
    await pipeline(texts, createWriteStream(temporary, { flags: 'wx', mode: 0o600, flush: true }));
    renameSync(temporary, destination);
  } catch (cause) {
    discard();
    if (!errorCode(cause)) throw cause;
    throw new UsageError(`cannot write ${path}: ${fileProblem(cause)}`, { cause });
  }
}
