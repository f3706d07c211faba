import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { UsageError } from './setting.ts';
import { ensurePrivate, readNamed, readPrivate, signingKey, writePrivate } from './state-files.ts';

let folder: string;
let path: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'osapi-state-'));
  path = join(folder, 'secret');
});
afterEach(() => rmSync(folder, { recursive: true }));

const modeOf = (file) => (statSync(file).mode & 0o777).toString(8);
const configWith = (signing_key) => ({
  state_dir: join(folder, 'state'),
  controller: { api: { security: { signing_key } } },
});

it('generates a signing key once, for its owner alone', () => {
  const key = signingKey(configWith(undefined));
  expect(key).toMatch(/^[\da-f]{64}$/);
  expect(signingKey(configWith(undefined))).toBe(key);
  expect(readdirSync(join(folder, 'state'))).toEqual(['signing.key']);
  expect([modeOf(join(folder, 'state')), modeOf(join(folder, 'state/signing.key'))]).toEqual(['700', '600']);
});

it('writes nothing when the configuration has a signing key', () => {
  expect(signingKey(configWith('given'))).toBe('given');
  expect(readdirSync(folder)).toEqual([]);
});

it('takes the secret of another process that was quicker', () => {
  const slower = () => {
    ensurePrivate(path, () => 'quicker');
    return 'slower';
  };
  expect(ensurePrivate(path, slower)).toBe('quicker');
  expect(readdirSync(folder)).toEqual(['secret']);
});

it('never replaces a secret that has been emptied', () => {
  writeFileSync(path, '\n');
  expect(() => ensurePrivate(path)).toThrow(`${path} is empty: restore it, or delete it`);
});

it('replaces a file, and its loose mode with it', () => {
  writeFileSync(path, 'old', { mode: 0o644 });
  writePrivate(path, 'new');
  expect([readPrivate(path), modeOf(path)]).toEqual(['new', '600']);
});

it('reads a secret that an editor saved with a BOM and CRLF', () => {
  writeFileSync(path, '\ufeffsecret\r\n');
  expect(readNamed(path, 'a.key')).toBe('secret');
});

it('names the key whose file is missing, and the path that cannot be used', () => {
  expect(() => readNamed(path, 'a.key')).toThrow(`a.key names ${path}, which is missing or empty`);
  writeFileSync(path, 'not a folder');
  expect(() => ensurePrivate(join(path, 'inner'))).toThrow(UsageError);
  expect(() => readPrivate(folder)).toThrow(`cannot use ${folder}: `);
});
