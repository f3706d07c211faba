import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { writeAtomic } from './atomic-file.ts';

let folder: string;
let path: string;
beforeEach(() => {
  folder = fs.mkdtempSync(`${tmpdir()}/atomic-`);
  path = `${folder}/file`;
});
afterEach(() => fs.rmSync(folder, { recursive: true }));

const modeOf = (file) => fs.statSync(file).mode & 0o7777;

test.each([
  ['text', 'é\n'],
  ['nothing', ''],
  ['bytes', new Uint8Array([0, 255])],
])('writes %s with mode 0644', async (_, content) => {
  await writeAtomic(path, content);
  expect([fs.readFileSync(path), modeOf(path)]).toEqual([Buffer.from(content), 0o644]);
  expect(fs.readdirSync(folder)).toEqual(['file']);
});

test('writes a name of 255 bytes', async () => {
  await writeAtomic(`${folder}/${'n'.repeat(255)}`, 'x');
  expect(fs.readdirSync(folder)).toEqual(['n'.repeat(255)]);
});

test.runIf(process.getuid() === 0)('keeps the owner and mode that are not given, setgid included', async () => {
  await writeAtomic(path, 'a', { mode: 0o2750, uid: 12, gid: 34 });
  await writeAtomic(path, 'b', { uid: 56 });
  expect(fs.statSync(path)).toMatchObject({ mode: 0o102750, uid: 56, gid: 34 });
});

test('takes a chunk only when the last is in a private, hidden file, and survives a broken stream', async () => {
  fs.writeFileSync(path, 'old');
  async function* content() {
    yield Buffer.from('new');
    const [staged] = fs.readdirSync(folder);
    expect(staged).toMatch(/^\.osapi-\w+~$/);
    expect(fs.statSync(`${folder}/${staged}`)).toMatchObject({ size: 3, mode: 0o100600 });
    throw new Error('connection lost');
  }
  await expect(writeAtomic(path, content())).rejects.toThrow('connection lost');
  expect([fs.readdirSync(folder), fs.readFileSync(path, 'utf8')]).toEqual([['file'], 'old']);
});

test('writes through a chain of links, dangling or not, reading ".." as the kernel does', async () => {
  fs.mkdirSync(`${folder}/a/b`, { recursive: true });
  fs.symlinkSync('a/b', `${folder}/short`);
  fs.symlinkSync('short/../next', path);
  fs.symlinkSync('real', `${folder}/a/next`);
  for (const content of ['first', 'second']) {
    await writeAtomic(path, content);
    expect(fs.readFileSync(`${folder}/a/real`, 'utf8')).toBe(content);
  }
  expect(fs.readlinkSync(path)).toBe('short/../next');
});

test.each([
  ['is a directory, not a regular file', () => fs.mkdirSync(path)],
  ['is a FIFO, not a regular file', () => execFileSync('mkfifo', [path])],
  ['is a loop of symbolic links', () => fs.symlinkSync('file', path)],
])('refuses a path that %s', async (reason, make) => {
  make();
  await expect(writeAtomic(path, 'x')).rejects.toThrow(`${path} ${reason}`);
});

test('names the destination, not the temporary file, in an error', async () => {
  const message = `cannot write ${path}/x: ENOENT: no such file or directory`;
  await expect(writeAtomic(`${path}/x`, '')).rejects.toMatchObject({ message, code: 'ENOENT' });
});

describe.runIf(spawnSync('unshare', ['-rm', 'true']).status === 0)('in a private mount namespace', () => {
  const mounts = `mkdir small etc; mount -t tmpfs -o size=64k none small; mount -t tmpfs none etc
    echo old content > small/hosts; touch etc/hosts; mount --bind small/hosts etc/hosts`;
  const readOnly = 'mount -o remount,bind,ro etc';
  const write = `await writeAtomic('etc/hosts', 'new\\n')`;
  const undo = `const [step] = await fileSteps({ path: 'etc/hosts', content: 'new\\n' });
    await step.run(); console.log(fs.readFileSync('small/hosts', 'utf8').trim()); await step.undo(); await step.release()`;
  const full = (file) => `cannot write ${file}: ENOSPC: no space left on device\nold content`;

  test.each([
    ['writes a bind-mounted file in place', '', write, 'new'],
    ['also in a read-only folder', readOnly, write, 'new'],
    ['undoes that', '', undo, 'new\nold content'],
    ['puts it back when its disk fills', '', `await writeAtomic('etc/hosts', 'x'.repeat(1e6))`, full('etc/hosts')],
    ['leaves nothing on a full disk', '', `await writeAtomic('small/hosts', 'x'.repeat(1e6))`, full('small/hosts')],
    [
      'refuses to remove a mount point',
      '',
      `await (await removeFileSteps('etc/hosts'))[0].run()`,
      'etc/hosts is a mount point and cannot be removed\nold content',
    ],
  ])('%s', (_, prepare, action, expected) => {
    const program = `import fs from 'node:fs';
      import { writeAtomic } from '${import.meta.dirname}/atomic-file.ts';
      import { fileSteps, removeFileSteps } from '${import.meta.dirname}/file-steps.ts';
      process.chdir('${folder}');
      try { ${action} } catch (error) { console.log(error.message) }`;
    const script = `(cd ${folder}; ${mounts}\n${prepare}\n); "$0" --import tsx --input-type=module -e "$1"
      cd ${folder}; cat small/hosts; ls -A etc; ls -A small`;
    const output = execFileSync('unshare', ['-rm', 'sh', '-ec', script, process.execPath, program]);
    expect(output.toString()).toBe(`${expected}\nhosts\nhosts\n`);
  });
});
