// Replaces a file so that a reader, or a crash, finds either all of the old one or all of the new one.
import { randomBytes } from 'node:crypto';
import { createReadStream, type Stats } from 'node:fs';
import { type FileHandle, link, open, readlink, realpath, rename, rm, stat, utimes } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, isAbsolute } from 'node:path';
import { errorCode, ifMissing } from './errors.ts';

const NEW_FILE_MODE = 0o644;
/** The kernel's own limit. */
const MAX_LINKS = 40;

export type Content = string | Uint8Array | AsyncIterable<Uint8Array>;

/** What is left out stays as it is. */
export interface Permissions {
  mode?: number;
  uid?: number;
  gid?: number;
}

/** A file as it was, kept on disk until `discard`. */
export interface Backup {
  restore(): Promise<void>;
  discard(): Promise<void>;
}

export function permissionsOf({ mode, uid, gid }: Stats): Required<Permissions> {
  return { mode: mode & 0o7777, uid, gid };
}

/** A hidden name with no known extension, which cron, systemd, sysctl, netplan and apt all pass over. */
export function temporaryPath(folder: string): string {
  // Not join(), which drops a ".." that comes after a symbolic link.
  return `${folder}/.osapi-${randomBytes(8).toString('hex')}~`;
}

/** The absolute path that a symbolic link names, or `undefined` when `path` is no link. */
export async function readLink(path: string): Promise<string | undefined> {
  const target = await readlink(path).catch((error) => (errorCode(error) === 'EINVAL' ? undefined : ifMissing(error)));
  return target === undefined || isAbsolute(target) ? target : `${await realpath(dirname(path))}/${target}`;
}

/** Where writing to `path` ends up. Unlike realpath, it also follows a link to something that does not exist yet. */
export async function followLinks(path: string): Promise<string> {
  let current = path;
  for (let links = 0; links <= MAX_LINKS; links++) {
    const target = await readLink(current);
    if (target === undefined) return current;
    current = target;
  }
  throw new Error(`${path} is a loop of symbolic links`);
}

export function refuseSpecialFile(path: string, stats: Stats): void {
  if (stats.isFile()) return;
  const kinds = { directory: stats.isDirectory(), FIFO: stats.isFIFO(), socket: stats.isSocket() };
  const kind = Object.entries(kinds).find(([, matches]) => matches)?.[0] ?? 'device';
  throw new Error(`${path} is a ${kind}, not a regular file`);
}

/** Gives `undefined` when nothing is there, and refuses anything but a regular file. Follows links. */
export async function statFile(path: string): Promise<Stats | undefined> {
  if (path.endsWith('/')) throw new Error(`${path} names a directory, not a regular file`);
  const stats = await stat(path).catch(ifMissing);
  if (stats) refuseSpecialFile(path, stats);
  return stats;
}

async function withFile(path: string, flags: string, use: (file: FileHandle) => Promise<void>): Promise<void> {
  const file = await open(path, flags, 0o600);
  try {
    await use(file);
  } finally {
    await file.close();
  }
}

/** Makes a rename or a removal in the folder last through a power cut, where the file system can. */
export async function syncFolder(folder: string): Promise<void> {
  await withFile(folder, 'r', (file) => file.sync()).catch((error: unknown) => {
    if (!['EINVAL', 'ENOTSUP', 'EACCES'].includes(errorCode(error) ?? '')) throw error;
  });
}

async function applyPermissions(file: FileHandle, wanted: Permissions): Promise<void> {
  const current = permissionsOf(await file.stat());
  const { mode = current.mode, uid = current.uid, gid = current.gid } = wanted;
  const changesOwner = uid !== current.uid || gid !== current.gid;
  // In this order, because chown clears the setuid and setgid bits.
  if (changesOwner) await file.chown(uid, gid);
  if (changesOwner || mode !== current.mode) await file.chmod(mode);
}

export function setPermissions(path: string, wanted: Permissions): Promise<void> {
  return withFile(path, 'r', (file) => applyPermissions(file, wanted));
}

/** Writes a temporary file beside `target`, and returns its path. */
async function stage(target: string, content: Content, permissions: Permissions = {}): Promise<string> {
  let path = temporaryPath(dirname(target));
  const file = await open(path, 'wx', 0o600).catch(async (error: unknown) => {
    // A writable file can be mounted into a read-only folder.
    if (errorCode(error) !== 'EROFS' || !(await statFile(target))) throw error;
    path = temporaryPath(tmpdir());
    return open(path, 'wx', 0o600);
  });
  try {
    for await (const chunk of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
      await file.writeFile(chunk);
    }
    await applyPermissions(file, permissions);
    await file.sync();
    return path;
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}

/** Opened only when iterated, so that nothing stays open if the reader fails first. */
async function* chunksOf(path: string): AsyncIterable<Uint8Array> {
  yield* createReadStream(path);
}

/** Truncates last, so the old content's blocks stay allocated and it can be put back on a full disk. */
async function overwrite(file: FileHandle, source: string, permissions: Permissions): Promise<void> {
  await applyPermissions(file, permissions);
  let size = 0;
  for await (const chunk of chunksOf(source)) {
    for (let done = 0; done < chunk.length; ) {
      done += (await file.write(chunk, done, chunk.length - done, size + done)).bytesWritten;
    }
    size += chunk.length;
  }
  await file.truncate(size);
  await file.sync();
}

/** For a mount point, which cannot be renamed over. */
function writeInPlace(target: string, staged: string, permissions: Permissions): Promise<void> {
  return withFile(target, 'r+', async (file) => {
    const before = permissionsOf(await file.stat());
    const old = await stage(target, chunksOf(target));
    try {
      await overwrite(file, staged, permissions);
    } catch (error) {
      await overwrite(file, old, before).catch((cause: unknown) => {
        throw new Error(`${target} is partly written (${String(error)}); its old content is in ${old}`, { cause });
      });
      await rm(old);
      throw error;
    }
    await rm(old);
  });
}

async function replace(target: string, content: Content, wanted: Permissions): Promise<void> {
  const existing = await statFile(target);
  const kept: Permissions = existing ? permissionsOf(existing) : { mode: NEW_FILE_MODE };
  const permissions = { mode: wanted.mode ?? kept.mode, uid: wanted.uid ?? kept.uid, gid: wanted.gid ?? kept.gid };
  const staged = await stage(target, content, permissions);
  try {
    await rename(staged, target).catch((error: unknown) => {
      if (errorCode(error) !== 'EBUSY' && errorCode(error) !== 'EXDEV') throw error;
      return writeInPlace(target, staged, permissions);
    });
  } finally {
    await rm(staged, { force: true });
  }
  await syncFolder(dirname(target));
}

/** Writes through symbolic links, wherever they lead. The folder must exist. A new file's mode defaults to 0644. */
export async function writeAtomic(path: string, content: Content, permissions: Permissions = {}): Promise<void> {
  try {
    await replace(await followLinks(path), content, permissions);
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    // The system's message names the temporary file, or no file at all.
    const reason = error.message.replace(/, \w+( '.*)?$/s, '');
    throw Object.assign(new Error(`cannot write ${path}: ${reason}`, { cause: error }), { code: errorCode(error) });
  }
}

/**
 * Keeps a file that `writeAtomic` is about to replace. A second name for it costs no space, and brings back its
 * times and extended attributes too. A mount point, or a file system without hard links, gets a copy.
 */
export async function backUp(target: string): Promise<Backup> {
  const before = await stat(target);
  const secondName = temporaryPath(dirname(target));
  const copy = await link(target, secondName).catch(() => stage(target, chunksOf(target)));
  return {
    async restore(): Promise<void> {
      if (!copy) return rename(secondName, target).then(() => syncFolder(dirname(target)));
      await writeAtomic(target, chunksOf(copy), permissionsOf(before));
      await utimes(target, before.atime, before.mtime);
    },
    discard: () => rm(copy ?? secondName, { force: true }),
  };
}
