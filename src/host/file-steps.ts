// Compares a file with what is wanted, and returns the steps still needed. Every domain writes its files this way.
import { createHash } from 'node:crypto';
import { createReadStream, type Stats } from 'node:fs';
import { chmod, lstat, mkdir, readFile, readlink, rename, rm, rmdir, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { findGroup, findUser, numericId } from './accounts.ts';
import {
  type Backup,
  backUp,
  followLinks,
  type Permissions,
  permissionsOf,
  refuseSpecialFile,
  setPermissions,
  statFile,
  syncFolder,
  temporaryPath,
  writeAtomic,
} from './atomic-file.ts';
import { errorCode, ifMissing } from './errors.ts';
import { fileDiff, type Version } from './file-diff.ts';
import { isMountPoint } from './mounts.ts';
import type { Step } from './step.ts';

/** Content that is fetched only when needed. `open` may be called twice: for the diff, and to write. */
export interface StreamedContent {
  /** In hexadecimal. */
  sha256: string;
  size: number;
  open(): AsyncIterable<Uint8Array>;
}

export interface WantedFile {
  path: string;
  content: string | Uint8Array | StreamedContent;
  /** Such as `0o640`. Without it an existing file keeps its mode, and a new one gets 0644. */
  mode?: number;
  /** A name, or an id, which needs no account. */
  owner?: string | number;
  group?: string | number;
}

export type Access = Pick<WantedFile, 'mode' | 'owner' | 'group'>;

/** In hexadecimal, or `undefined` when the file is missing. */
export async function sha256OfFile(path: string): Promise<string | undefined> {
  if (!(await statFile(path))) return undefined;
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex');
}

export function asStreamed(content: WantedFile['content']): StreamedContent {
  if (typeof content !== 'string' && !(content instanceof Uint8Array)) return content;
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return {
    sha256: createHash('sha256').update(bytes).digest('hex'),
    size: bytes.length,
    async *open(): AsyncIterable<Uint8Array> {
      yield bytes;
    },
  };
}

/** Throws instead of ending when the content is not what was announced, so that it is never put in place. */
async function* verified(path: string, content: StreamedContent): AsyncIterable<Uint8Array> {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of content.open()) {
    size += chunk.length;
    if (size > content.size) throw new Error(`the content for ${path} is longer than its ${content.size} bytes`);
    hash.update(chunk);
    yield chunk;
  }
  const sha256 = hash.digest('hex');
  if (sha256 !== content.sha256) {
    throw new Error(`the content for ${path} has SHA-256 ${sha256}, not the expected ${content.sha256}`);
  }
}

export function readContent(path: string, content: StreamedContent): Promise<Buffer> {
  return buffer(verified(path, content));
}

function onDisk(path: string, { size }: Stats): Version {
  return { size, read: () => readFile(path) };
}

export async function wantedPermissions({ mode, owner, group }: Access): Promise<Permissions> {
  if (mode !== undefined && mode !== (mode & 0o7777)) throw new Error(`${mode} is not a file mode`);
  const uid = owner === undefined ? undefined : (numericId(owner) ?? (await findUser(owner))?.uid);
  if (owner !== undefined && uid === undefined) throw new Error(`user "${owner}" does not exist`);
  const gid = group === undefined ? undefined : (numericId(group) ?? (await findGroup(group))?.gid);
  if (group !== undefined && gid === undefined) throw new Error(`group "${group}" does not exist`);
  return { mode, uid, gid };
}

/** Such as "mode 0640, owner root", or nothing when all of it already holds. */
export function describeChanges(file: Access, wanted: Permissions, existing?: Stats): string {
  const current: Permissions = existing ? permissionsOf(existing) : {};
  const labels = {
    mode: `mode ${wanted.mode?.toString(8).padStart(4, '0')}`,
    uid: `owner ${file.owner}`,
    gid: `group ${file.group}`,
  };
  return (['mode', 'uid', 'gid'] as const)
    .filter((key) => wanted[key] !== undefined && wanted[key] !== current[key])
    .map((key) => labels[key])
    .join(', ');
}

async function parentFolderSteps(path: string): Promise<Step[]> {
  const folder = await followLinks(dirname(path));
  const existing = await stat(folder).catch(ifMissing);
  if (existing && !existing.isDirectory()) throw new Error(`${folder} is not a directory`);
  if (existing) return [];
  let made = false;
  const step: Step = {
    description: `create directory ${folder}`,
    async run(): Promise<void> {
      try {
        await mkdir(folder, 0o755);
      } catch (error) {
        // Two files of one job may both have found it missing.
        if (errorCode(error) === 'EEXIST') return;
        throw error;
      }
      made = true;
      // Whatever the umask, and keeping a setgid bit that it inherited.
      await chmod(folder, (await stat(folder)).mode | 0o755);
      await syncFolder(dirname(folder));
    },
    async undo(): Promise<void> {
      if (!made) return;
      await rmdir(folder).catch((error: unknown) => errorCode(error) === 'ENOTEMPTY' || ifMissing(error));
    },
  };
  return [...(await parentFolderSteps(folder)), step];
}

function permissionActions(target: string, wanted: Permissions): Omit<Step, 'description'> {
  let before: Permissions = {};
  return {
    async run(): Promise<void> {
      before = permissionsOf(await stat(target));
      await setPermissions(target, wanted);
    },
    undo: () => setPermissions(target, before),
  };
}

function writeActions(target: string, content: StreamedContent, wanted: Permissions): Omit<Step, 'description'> {
  let backup: Backup | undefined;
  let written = false;
  return {
    async run(): Promise<void> {
      backup = (await statFile(target)) && (await backUp(target));
      await writeAtomic(target, verified(target, content), wanted).catch(async (error: unknown) => {
        await backup?.discard();
        throw error;
      });
      written = true;
    },
    async undo(): Promise<void> {
      if (!written) return;
      written = false;
      // If it cannot be put back, `release` must not delete the only copy.
      const kept = backup;
      backup = undefined;
      await (kept ? kept.restore() : rm(target, { force: true }).then(() => syncFolder(dirname(target))));
      await kept?.discard();
    },
    release: async () => backup?.discard(),
  };
}

/** Touches nothing. A symbolic link is written through, and stays. */
export async function fileSteps(file: WantedFile): Promise<Step[]> {
  const { path } = file;
  const wanted = await wantedPermissions(file);
  const content = asStreamed(file.content);
  const target = await followLinks(path);
  const existing = await statFile(path);
  const changes = describeChanges(file, wanted, existing);

  if (existing?.size === content.size && (await sha256OfFile(target)) === content.sha256) {
    return changes ? [{ description: `set ${changes} on ${path}`, ...permissionActions(target, wanted) }] : [];
  }
  const folders = await parentFolderSteps(target);
  const after = { size: content.size, read: () => readContent(path, content) };
  const diff = await fileDiff(path, existing && onDisk(target, existing), after);
  const description = `write ${path}${changes && ` (${changes})`}`;
  return [...folders, { description, diff, ...writeActions(target, content, wanted) }];
}

/** Touches nothing. Like rm, the step removes a symbolic link itself and not what it points to. */
export async function removeFileSteps(path: string): Promise<Step[]> {
  const existing = await lstat(path).catch(ifMissing);
  if (!existing) return [];
  const isLink = existing.isSymbolicLink();
  if (!isLink) refuseSpecialFile(path, existing);
  if (await isMountPoint(path)) throw new Error(`${path} is a mount point and cannot be removed`);
  const folder = dirname(path);
  const aside = temporaryPath(folder);
  let state: 'present' | 'removed' | 'wanted back' = 'present';
  const step: Step = {
    description: `remove ${path}${isLink ? ` (a link to ${await readlink(path)})` : ''}`,
    diff: isLink ? undefined : await fileDiff(path, onDisk(path, existing)),
    async run(): Promise<void> {
      try {
        await rename(path, aside);
      } catch (error) {
        return ifMissing(error);
      }
      state = 'removed';
      await syncFolder(folder);
    },
    async undo(): Promise<void> {
      if (state !== 'removed') return;
      state = 'wanted back';
      await rename(aside, path);
      await syncFolder(folder);
    },
    async release(): Promise<void> {
      if (state === 'removed') await rm(aside, { force: true });
    },
  };
  return [step];
}
