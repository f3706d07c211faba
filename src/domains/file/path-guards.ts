// What is checked about a path before anything is planned for it, so that a dry run fails as the real one would.
import { constants, type Stats } from 'node:fs';
import { access, lstat, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { followLinks, type Permissions, readLink } from '../../host/atomic-file.ts';
import { errorCode, ifMissing } from '../../host/errors.ts';
import { isMountPoint } from '../../host/mounts.ts';
import { isRoot, requireRoot } from '../../host/platform.ts';

/** The path itself if it is there, else the closest folder above it. */
async function nearestExisting(path: string): Promise<{ path: string; stats: Stats }> {
  const stats = await stat(path).catch(ifMissing);
  return stats ? { path, stats } : nearestExisting(dirname(path));
}

/** A user who can plant a link must not thereby steer a write to what that user does not own. */
export async function refuseForeignLinks(path: string): Promise<void> {
  for (let part = path; part !== '/'; part = dirname(part)) {
    const link = await lstat(part).catch(ifMissing);
    if (!link?.isSymbolicLink()) continue;
    const { stats } = await nearestExisting(await followLinks(part));
    if (![0, process.geteuid?.(), stats.uid].includes(link.uid)) {
      throw new Error(
        `${part} is a link owned by uid ${link.uid} to something that is not that user's, so it is not followed`,
      );
    }
    await refuseForeignLinks((await readLink(part)) ?? '/');
  }
}

/** Says which privilege is lacking when an agent that is not root cannot look at the path. */
export async function requireReadable(path: string): Promise<void> {
  await access(path, constants.R_OK).catch((error: unknown) => {
    if (errorCode(error) === 'EACCES') requireRoot(`read ${path}`);
  });
}

/** A file is replaced or removed through its folder, so it is the folder that must be writable. */
export async function requireWritable(target: string): Promise<void> {
  const { path: folder } = await nearestExisting(dirname(target));
  const obstacle = await access(folder, constants.W_OK).catch(errorCode);
  if (obstacle === 'EACCES') requireRoot(`write in ${folder}`);
  // A file that is mounted into the folder is written in place.
  if (obstacle === 'EROFS' && !(await isMountPoint(target))) throw new Error(`${folder} is on a read-only file system`);
}

/** Only root can give a file to another user, which includes replacing one that another user owns. */
export async function requireOwnable(target: string, wanted: Permissions): Promise<void> {
  if (isRoot()) return;
  const existing = await stat(target).catch(ifMissing);
  const owner = [existing?.uid, wanted.uid].find((uid) => uid !== undefined && uid !== process.geteuid?.());
  if (owner !== undefined) requireRoot(`write ${target} for another user (uid ${owner})`);
  if (wanted.gid === undefined || wanted.gid === existing?.gid || process.getgroups?.().includes(wanted.gid)) return;
  requireRoot(`give ${target} to a group that it is not in (gid ${wanted.gid})`);
}
