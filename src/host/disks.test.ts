import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { diskReader, parseMounts, readDisks, usageOf } from './disks.ts';

const root = '25 1 254:1 / / rw,relatime shared:1 - ext4 /dev/vda1 rw,discard\n';
const local = { path: '/', type: 'ext4', readOnly: false };
const blocks = { bsize: 1e9, blocks: 100, bfree: 10, bavail: 5 };

describe('the mounts that hold data', () => {
  it.each([
    ['tmpfs', '637 636 0:65 / /tmp rw,nosuid,nodev shared:186 - tmpfs tmpfs rw,size=2468376k,nr_inodes=409600'],
    ['a snap, which is always full', '90 25 7:0 / /snap/core/1 ro,nodev shared:4 - squashfs /dev/loop0 ro'],
    ['a snap in a container', '91 25 0:70 / /snap/core/1 ro,nodev - fuse.snapfuse snapfuse ro,user_id=0'],
    ["a container's root", '92 25 0:59 / /var/lib/docker/overlay2/a/merged rw - overlay overlay rw,lowerdir=a'],
    ['a second mount of one disk', '648 25 254:1 /srv /opt/srv ro,relatime shared:194 - ext4 /dev/vda1 rw'],
    ['a hidden mount', '93 25 8:1 / /mnt rw - xfs /dev/sda1 rw\n94 93 0:80 / /mnt rw - tmpfs tmpfs rw'],
    ['a line that is no mount', 'something else'],
  ])('leave out %s', (_, row) => {
    expect(parseMounts(`${root}${row}\n`)).toEqual([local]);
  });

  it.each([
    ['93 25 8:1 / /my\\040disk rw shared:2 master:1 - xfs /dev/sda1 rw', '/my disk', 'xfs', false],
    ['93 25 0:81 / /nfs ro - nfs4 10.0.0.2:/export ro,hard', '/nfs', 'nfs4', true],
    ['93 25 8:1 / /broken rw - ext4 /dev/sda1 ro,errors=remount-ro', '/broken', 'ext4', true],
    ['93 25 8:1 /a /usr ro - xfs /dev/sda1 rw\n94 25 8:1 /b /var/lib rw - xfs /dev/sda1 rw', '/usr', 'xfs', false],
  ])('include %s', (row, path, type, readOnly) => {
    expect(parseMounts(`${root}${row}\n`)).toEqual([local, { path, type, readOnly }]);
  });

  it('keep any path that the kernel can print', () => {
    const octal = (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, '0')}`;
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'a- \t\n\\04\u00a0\u2028é') }), (name) => {
        const row = `93 25 8:1 / /${name.replace(/[ \t\n\\]/g, octal)} rw - xfs /dev/sda1 rw`;
        expect(parseMounts(row).map(({ path }) => path)).toEqual([`/${name}`]);
      }),
    );
  });
});

describe('usage', () => {
  afterEach(() => vi.useRealTimers());

  it('is 95% for 90 GB used, 5 available and 5 reserved', () => {
    expect(usageOf(local, blocks)).toMatchObject({ total: 100e9, used: 90e9, free: 5e9, used_percent: 95 });
  });

  it.runIf(process.platform === 'linux')('has the size that df gives', async () => {
    const size = execFileSync('df', ['-B1', '--output=size', '/'], { encoding: 'utf8' }).split('\n')[1];
    expect((await readDisks()).disks[0]).toMatchObject({ name: '/', total: Number(size) });
  });

  it('leaves out a mount that fails or has no size', async () => {
    const read = diskReader(async ({ path }) => {
      if (path === '/denied') throw new Error('EACCES');
      return path === '/' ? blocks : { ...blocks, blocks: 0 };
    });
    const report = await read([local, { ...local, path: '/denied' }, { ...local, path: '/empty' }]);
    expect(report).toEqual({ disks: [usageOf(local, blocks)], silent: [] });
  });

  it('waits for a dead NFS mount once, asks it once, and sees it come back', async () => {
    vi.useFakeTimers();
    const nfs = { path: '/nfs', type: 'nfs4', readOnly: false };
    let revive: (value: typeof blocks) => void;
    const answer = new Promise((resolve) => (revive = resolve));
    const ask = vi.fn(async (mount) => (mount === nfs ? answer : blocks));
    const read = diskReader(ask);
    const without = { disks: [usageOf(local, blocks)], silent: ['/nfs'] };

    const first = read([local, nfs]);
    await vi.advanceTimersByTimeAsync(500);
    expect(await first).toEqual(without);
    // The clock stands still from here on, so these answer without any wait.
    for (let round = 0; round < 20; round++) expect(await read([local, nfs])).toEqual(without);
    expect(ask.mock.calls.filter(([mount]) => mount === nfs)).toHaveLength(1);

    revive(blocks);
    await vi.advanceTimersByTimeAsync(0);
    expect((await read([local, nfs])).disks.map(({ name }) => name)).toEqual(['/', '/nfs']);
  });
});
