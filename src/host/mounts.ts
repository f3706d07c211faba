// The mount table.
import { realpath } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { readKernelText } from './platform.ts';

export interface MountEntry {
  /** `major:minor`, which every mount of one file system shares. */
  device: string;
  path: string;
  type: string;
  readOnly: boolean;
}

/** What shows at each path, from /proc/self/mountinfo: a later mount hides an earlier one. */
export function parseMountinfo(text: string): MountEntry[] {
  const byPath = new Map<string, MountEntry>();
  for (const row of text.split('\n')) {
    const [, device, escaped, options, type, shared = ''] =
      /^\d+ \d+ ([^ ]+) [^ ]+ ([^ ]+) ([^ ]+) (?:[^ ]+ )*?- ([^ ]+) [^ ]* ([^ ]+)/.exec(row) ?? [];
    if (!device || !escaped || !options || !type) continue;
    const path = escaped.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));
    // After a disk error the file system turns read-only, while its mounts still say rw.
    byPath.set(path, { device, path, type, readOnly: `${options},${shared}`.split(',').includes('ro') });
  }
  return [...byPath.values()];
}

export function readMountinfo(): string | undefined {
  return readKernelText('/proc/self/mountinfo');
}

export async function isMountPoint(path: string): Promise<boolean> {
  // The table holds no links. One at the path itself is not followed: a link can be removed, whatever it leads to.
  const real = join(await realpath(dirname(path)).catch(() => dirname(path)), basename(path));
  return parseMountinfo(readMountinfo() ?? '').some((mount) => mount.path === real);
}
