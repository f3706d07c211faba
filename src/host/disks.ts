// Disk usage. A dead network mount blocks whoever asks about it, for ever, so those are asked through a child
// process, never twice at once, and left out when they do not answer.
import { statfs } from 'node:fs/promises';
import type { Disk } from '../catalog/host-shapes.ts';
import { type MountEntry, parseMountinfo, readMountinfo } from './mounts.ts';
import { tool } from './run.ts';

export type Mount = Omit<MountEntry, 'device'>;

export interface Blocks {
  bsize: number;
  blocks: number;
  bfree: number;
  bavail: number;
}

const PROBE_MS = 500;
const REMOTE =
  /^(nfs4?|cifs|smb3|ceph|glusterfs|9p|virtiofs|afs|lustre|fuseblk|fuse\.(?!gvfsd|portal|lxcfs|snapfuse).+)$/;
const LOCAL = /^(ext[234]|xfs|btrfs|zfs|bcachefs|f2fs|vfat|exfat|ntfs3?|jfs|reiserfs|ubifs|jffs2|gfs2|ocfs2)$/;

/** The mounts that hold data, each file system once, from /proc/self/mountinfo. */
export function parseMounts(text: string): Mount[] {
  const byDevice = new Map<string, Mount>();
  for (const { device, ...mount } of parseMountinfo(text).sort((a, b) => a.path.length - b.path.length)) {
    const holdsData = mount.path === '/' || LOCAL.test(mount.type) || REMOTE.test(mount.type);
    if (!holdsData) continue;
    const first = byDevice.get(device) ?? mount;
    // A file system that can be written through any of its mounts can fill up.
    byDevice.set(device, { ...first, readOnly: first.readOnly && mount.readOnly });
  }
  return [...byDevice.values()];
}

export function usageOf(mount: Mount, { bsize, blocks, bfree, bavail }: Blocks): Disk {
  const used = blocks - bfree;
  return {
    name: mount.path,
    total: blocks * bsize,
    used: used * bsize,
    free: bavail * bsize,
    used_percent: used ? Math.ceil((used * 100) / (used + bavail)) : 0,
    read_only: mount.readOnly,
  };
}

async function probe({ path, type }: Mount): Promise<Blocks> {
  if (!REMOTE.test(type)) return statfs(path);
  const output = await tool('stat', ['--file-system', '--format=%S %b %f %a', '--', path]);
  const [bsize = 0, blocks = 0, bfree = 0, bavail = 0] = output.split(' ').map(Number);
  return { bsize, blocks, bfree, bavail };
}

export interface DiskReport {
  disks: Disk[];
  /** Mount points that did not answer in time. */
  silent: string[];
}

export function diskReader(ask: (mount: Mount) => Promise<Blocks>): (mounts: Mount[]) => Promise<DiskReport> {
  const probes = new Map<string, Promise<Disk | 'silent' | undefined>>();

  function start(mount: Mount): Promise<Disk | 'silent' | undefined> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, REMOTE.test(mount.type) ? PROBE_MS : 10 * PROBE_MS, 'silent');
      ask(mount)
        .then(
          (blocks) => resolve(blocks.blocks ? usageOf(mount, blocks) : undefined),
          () => resolve(undefined),
        )
        .finally(() => {
          clearTimeout(timer);
          probes.delete(mount.path);
        });
    });
  }

  return async (mounts) => {
    for (const mount of mounts) if (!probes.has(mount.path)) probes.set(mount.path, start(mount));
    const answers = await Promise.all(mounts.map(({ path }) => probes.get(path)));
    return {
      disks: answers.filter((answer) => typeof answer === 'object'),
      silent: mounts.filter((_, index) => answers[index] === 'silent').map(({ path }) => path),
    };
  };
}

const readUsage = diskReader(probe);
/** The table seldom changes, and on a container host it has thousands of rows. */
let known: { text?: string; mounts: Mount[] } = { mounts: [{ path: '/', type: '', readOnly: false }] };

export async function readDisks(): Promise<DiskReport> {
  const text = readMountinfo();
  if (text && text !== known.text) known = { text, mounts: parseMounts(text) };
  return readUsage(known.mounts);
}
