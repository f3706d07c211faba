import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { fileSteps, removeFileSteps, sha256OfFile } from './file-steps.ts';

const root = fs.mkdtempSync(`${tmpdir()}/steps-`);
const path = `${root}/file`;
beforeEach(() => {
  fs.mkdirSync(root, { recursive: true });
  fs.writeFileSync(path, 'old\n');
  fs.chmodSync(path, 0o640);
  fs.symlinkSync('file', `${root}/link`);
  fs.symlinkSync('far/away', `${root}/dangling`);
});
afterEach(() => fs.rmSync(root, { recursive: true }));

const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const streamed = (announced, sent = announced) => ({
  sha256: sha256(announced),
  size: announced.length,
  async *open() {
    yield* [sent.slice(0, 1), sent.slice(1)].map((part) => Buffer.from(part));
  },
});

function snapshot() {
  return fs.readdirSync(root, { recursive: true }).map((name) => {
    const stats = fs.lstatSync(`${root}/${name}`);
    const { mode, uid, gid, ino, mtimeMs } = stats;
    return { name, mode, uid, gid, ino, mtimeMs, text: stats.isFile() && fs.readFileSync(`${root}/${name}`, 'utf8') };
  });
}

async function carryOut(steps, { undo = false } = {}) {
  for (const step of steps) await step.run();
  if (undo) for (const step of steps.toReversed()) await step.undo();
  for (const step of steps) await step.release?.();
}

const write =
  (name, content, more = {}) =>
  () =>
    fileSteps({ path: `${root}/${name}`, content, ...more });
const remove = (name) => () => removeFileSteps(`${root}/${name}`);
const owners = [
  ['an owner', write('file', 'old\n', { owner: 'daemon', group: '4242' }), ['set owner daemon, group 4242 on file']],
];

test.each([
  ['what already holds', write('file', 'old\n', { mode: 0o640, owner: process.getuid() }), []],
  ['content', write('file', 'new\n'), ['write file']],
  ['streamed content', write('file', streamed('new\n')), ['write file']],
  ['content and mode', write('file', 'new\n', { mode: 0o2750 }), ['write file (mode 2750)']],
  ['a mode', write('file', 'old\n', { mode: 0o600 }), ['set mode 0600 on file']],
  ['an empty file', write('empty', ''), ['write empty']],
  ['folders', write('a/b/c', 'x'), ['create directory a', 'create directory a/b', 'write a/b/c']],
  ['through a link', write('link', 'x'), ['write link']],
  ['through a dangling link', write('dangling', 'x'), ['create directory far', 'write dangling']],
  ['a removal', remove('file'), ['remove file']],
  ['a removal of a link', remove('dangling'), ['remove dangling (a link to far/away)']],
  ['a removal of nothing', remove('file/absent'), []],
  ...(process.getuid() === 0 ? owners : []),
])('plans, undoes exactly and settles: %s', async (_, plan, descriptions) => {
  const before = snapshot();
  const steps = await plan();
  expect(steps.map((step) => step.description.replace(`${root}/`, ''))).toEqual(descriptions);
  expect(snapshot()).toEqual(before);
  await carryOut(steps, { undo: true });
  expect(snapshot()).toEqual(before);
  await carryOut(await plan());
  expect(await plan()).toEqual([]);
  expect(snapshot().filter(({ name }) => name.includes('.osapi'))).toEqual([]);
});

test('two files share a new folder, and the umask has no say', async () => {
  const umask = process.umask(0o077);
  await carryOut([...(await write('a/1', '')()), ...(await write('a/2', '')())]).finally(() => process.umask(umask));
  expect(['a', 'a/1', 'a/2'].map((name) => fs.statSync(`${root}/${name}`).mode & 0o777)).toEqual([0o755, 0o644, 0o644]);
});

test.each([
  ['a change', write('file', 'new\n'), '--- file\n+++ file\n@@ -1,1 +1,1 @@\n-old\n+new\n'],
  ['a new file', write('n', streamed('a\n')), '--- /dev/null\n+++ n\n@@ -0,0 +1,1 @@\n+a\n'],
  ['a removal', remove('file'), '--- file\n+++ /dev/null\n@@ -1,1 +0,0 @@\n-old\n'],
  ['binary content', write('file', new Uint8Array([255])), 'file: binary content (4 bytes -> 1 bytes)\n'],
  ['a large file', write('n', 'x'.repeat(300_000)), 'n: too large to compare (no file -> 300000 bytes)\n'],
  ['many lines', write('n', 'x\n'.repeat(50_000)), 'n: too many changes to show (no file -> 100000 bytes)\n'],
])('the diff of %s', async (_, plan, diff) => {
  expect((await plan())[0].diff?.replaceAll(`${root}/`, '')).toBe(diff);
});

/** Too large for a diff, so it is first read as it is written. */
const UNCOMPARED = 'x'.repeat(300_000);

test.each([
  ['user "no-such" does not exist', write('a/b', '', { owner: 'no-such' })],
  ['group "no-such" does not exist', write('a/b', '', { group: 'no-such' })],
  ['is not a file mode', write('file', '', { mode: 0o10000 })],
  ['file is not a directory', write('file/a/b', '')],
  ['names a directory', write('new/', '')],
  ['is a directory', remove('.')],
  ['not the expected', write('file', streamed(UNCOMPARED, UNCOMPARED.toUpperCase()))],
  ['longer than its 300000 bytes', write('file', streamed(UNCOMPARED, `${UNCOMPARED}x`))],
])('fails and changes nothing: %s', async (message, plan) => {
  const before = snapshot();
  await expect(plan().then(carryOut)).rejects.toThrow(message);
  expect(snapshot()).toEqual(before);
});

test('hashes a file that is there', async () => {
  expect([await sha256OfFile(path), await sha256OfFile(`${root}/absent`)]).toEqual([sha256('old\n'), undefined]);
});
