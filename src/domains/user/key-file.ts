// Reads and replaces a user's authorized_keys, in folders where that user can plant links and swap them at any moment.
// So a folder is opened once, judged by where it really is, and from then on reached only through its descriptor.
import { constants, type Stats } from 'node:fs';
import { type FileHandle, lstat, mkdir, open, readlink, realpath, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { User } from '../../host/accounts.ts';
import { refuseSpecialFile, temporaryPath } from '../../host/atomic-file.ts';
import { errorCode, ifMissing } from '../../host/errors.ts';
import { fileDiff, type Version } from '../../host/file-diff.ts';
import { exists, requireLinux, requireRoot } from '../../host/platform.ts';
import type { Step } from '../../host/step.ts';

const { O_RDONLY, O_DIRECTORY, O_NOFOLLOW, O_NONBLOCK } = constants;
const MAX_BYTES = 4 * 1024 * 1024;
/** sshd ignores a key file that others can write to. */
const WRITABLE_BY_OTHERS = 0o022;

export interface KeyFile {
  user: User;
  /** Where it really is, or would be. */
  path: string;
  /** One byte to a character, so that text in any encoding survives. */
  text: string;
  stats?: Stats;
}

/** `folder` is a path with no links in it, and it is refused if it has gained one. */
async function inFolder<T>(folder: string, use: (pinned: string, handle: FileHandle) => Promise<T>): Promise<T> {
  const handle = await open(folder, O_RDONLY | O_DIRECTORY);
  try {
    const pinned = `/proc/self/fd/${handle.fd}`;
    if ((await readlink(pinned)) !== folder) throw new Error(`${folder} was moved while it was in use`);
    return await use(pinned, handle);
  } finally {
    await handle.close();
  }
}

/** Follows one link, to something of the user's own that is `inside` their home. */
async function locate(path: string, user: User, inside = ''): Promise<string> {
  const real = await realpath(path).catch(ifMissing);
  if (real === undefined && (await lstat(path).catch(ifMissing))) throw new Error(`${path} is a link to nothing`);
  if (real === undefined || real === path) return path;
  if (!real.startsWith(`${inside}/`)) throw new Error(`${path} is a link that leads out of the home folder`);
  if ((await lstat(real)).uid !== user.uid)
    throw new Error(`${path} links to something that ${user.name} does not own`);
  return real;
}

async function read(user: User): Promise<KeyFile> {
  const home = await locate(resolve('/', user.home), user);
  const path = await locate(join(await locate(join(home, '.ssh'), user, home), 'authorized_keys'), user, home);
  const flags = O_RDONLY | O_NOFOLLOW | O_NONBLOCK;
  const file = await inFolder(dirname(path), (folder) => open(`${folder}/${basename(path)}`, flags)).catch(ifMissing);
  if (!file) return { user, path, text: '' };
  try {
    const stats = await file.stat();
    refuseSpecialFile(path, stats);
    // A hard link leads out of the home folder just as a symbolic one does.
    if (stats.uid !== user.uid && (stats.uid !== 0 || stats.nlink > 1)) {
      throw new Error(`${path} is another user's file, or a hard link to one`);
    }
    const content = await buffer(file.createReadStream({ end: MAX_BYTES, autoClose: false }));
    if (content.length > MAX_BYTES) throw new Error(`${path} is larger than 4 MiB`);
    return { user, path, text: content.toString('latin1'), stats };
  } finally {
    await file.close();
  }
}

export async function readKeyFile(user: User): Promise<KeyFile> {
  requireLinux();
  return read(user).catch((error: unknown) => {
    if (errorCode(error) === 'EACCES') requireRoot(`read the SSH keys of ${user.name}`);
    throw error;
  });
}

async function makeFolder(folder: string, { uid, gid }: User): Promise<void> {
  await inFolder(dirname(folder), (parent) => mkdir(`${parent}/${basename(folder)}`, 0o700));
  await inFolder(folder, (_, handle) => handle.chown(uid, gid));
}

/** `writeAtomic` will not do, because it writes through links. */
function replace({ user, path, stats }: KeyFile, text: string): Promise<void> {
  return inFolder(dirname(path), async (folder, handle) => {
    const staged = temporaryPath(folder);
    const file = await open(staged, 'wx', 0o600);
    try {
      const { uid, gid } = stats ?? user;
      await file.writeFile(text, 'latin1');
      await file.chown(uid, gid);
      await file.chmod((stats?.mode ?? 0o600) & 0o777 & ~WRITABLE_BY_OTHERS);
      await file.sync();
      await rename(staged, `${folder}/${basename(path)}`);
      await handle.sync();
    } finally {
      await file.close();
      await rm(staged, { force: true });
    }
  });
}

function version(text: string): Version {
  return { size: text.length, read: async () => Buffer.from(text, 'latin1') };
}

export async function keyFileSteps(file: KeyFile, text: string): Promise<Step[]> {
  const { user, path, stats } = file;
  if (text === file.text) return [];
  if (user.uid !== process.geteuid?.()) requireRoot(`change the SSH keys of ${user.name}`);
  const diff = await fileDiff(path, stats && version(file.text), version(text));
  const write = { description: `write ${path}`, diff, run: () => replace(file, text) };
  const folder = dirname(path);
  if (await exists(folder)) return [write];
  if (!(await exists(user.home))) throw new Error(`the home folder of ${user.name}, ${user.home}, does not exist`);
  return [{ description: `create directory ${folder}`, run: () => makeFolder(folder, user) }, write];
}

/** Why sshd would pass over the file, if it would. A file that others can write is mended when it is written. */
export async function whyIgnored({ user, path, stats }: KeyFile): Promise<string | undefined> {
  if (stats && stats.uid !== user.uid && !(stats.mode & 0o044)) return `${user.name} may not read ${path}`;
  for (const place of [path, dirname(path), `${user.home}/.`]) {
    const mode = (await lstat(place).catch(ifMissing))?.mode ?? 0;
    if (mode & 0o002) return `anyone can write to ${resolve(place)}`;
  }
  return undefined;
}
