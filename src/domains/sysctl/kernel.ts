// A key's live value, in /proc/sys.
import { access, constants, readFile, stat, writeFile } from 'node:fs/promises';
import { errorCode, ifMissing } from '../../host/errors.ts';
import { requireRoot } from '../../host/platform.ts';
import type { Step } from '../../host/step.ts';
import { messageOf, quote } from '../../text/phrases.ts';
import { normalize } from './drop-in.ts';

/** Dots and slashes change places, as in sysctl(8). */
export function kernelPath(key: string): string {
  return `/proc/sys/${key.replace(/[./]/g, (char) => (char === '.' ? '/' : '.'))}`;
}

export async function readLive(key: string): Promise<string> {
  try {
    return normalize(await readFile(kernelPath(key), 'utf8'));
  } catch (error) {
    if (errorCode(error) === 'EACCES') requireRoot(`read ${key}`);
    // A few keys, such as stable_secret, cannot be read until they are set.
    if (errorCode(error) === 'EIO') return '';
    throw error;
  }
}

async function requireSettable(key: string): Promise<void> {
  const stats = await stat(kernelPath(key)).catch(ifMissing);
  if (!stats?.isFile()) {
    const hint = /\.(conf|neigh)(\.[^.]+){3}/.test(key) ? ': write a dot in an interface name as a slash, eth1/40' : '';
    throw new Error(`the kernel has no parameter ${key}${hint}`);
  }
  if (!(stats.mode & constants.S_IRUSR)) throw new Error(`${key} is an action, and keeps no value`);
  const onReadOnlyMount = (await access(kernelPath(key), constants.W_OK).catch(errorCode)) === 'EROFS';
  if (onReadOnlyMount || !(stats.mode & constants.S_IWUSR)) throw new Error(`${key} is read-only on this host`);
}

async function writeLive(key: string, value: string): Promise<void> {
  await writeFile(kernelPath(key), `${value}\n`).catch((cause: unknown) => {
    const reason = errorCode(cause) === 'EINVAL' ? '' : ` (${messageOf(cause)})`;
    throw new Error(`the kernel refuses ${quote(value)} for ${key}${reason}`, { cause });
  });
  const kept = await readLive(key);
  if (kept !== value) throw new Error(`the kernel turns ${quote(value)} into ${quote(kept)}: give ${key} in that form`);
}

export async function liveSteps(key: string, value: string): Promise<Step[]> {
  await requireSettable(key);
  const before = await readLive(key);
  if (before === value) return [];
  const undo = async (): Promise<void> => {
    if ((await readLive(key)) !== before) await writeLive(key, before);
  };
  const run = (): Promise<void> =>
    writeLive(key, value).catch(async (error: unknown) => {
      // The kernel may have taken the first of several numbers.
      await undo();
      throw error;
    });
  return [{ description: `set ${key} to ${quote(value)} (was ${quote(before)})`, run, undo }];
}
