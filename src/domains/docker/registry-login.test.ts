import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { loginFor } from './registry-login.ts';

const folder = mkdtempSync(join(tmpdir(), 'osapi-login-'));
const auth = btoa('ci:pass:word');
const hub = 'https://index.docker.io/v1/';
const basic = { username: 'ci', password: 'pass:word' };

beforeAll(() => {
  vi.stubEnv('DOCKER_CONFIG', folder);
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  const helper = '#!/bin/sh\n[ "$1 $(cat)" = "get r.test" ] && echo \'{"Username": "robot", "Secret": "kept"}\'';
  writeFileSync(join(folder, 'docker-credential-test'), helper, { mode: 0o755 });
});
afterAll(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

it.each([
  ['a saved password', 'r.test', { auths: { 'r.test': { auth } } }, basic],
  ['a server saved as a URL', 'r.test', { auths: { 'https://r.test/v2/': { auth } } }, basic],
  ['Docker Hub', 'docker.io', { auths: { [hub]: { auth } } }, { ...basic, serveraddress: hub }],
  ['a token', 'r.test', { auths: { 'r.test': { auth, identitytoken: 't' } } }, { identitytoken: 't' }],
  [
    'a helper',
    'r.test',
    { credsStore: 'absent', credHelpers: { 'r.test': 'test' } },
    { username: 'robot', password: 'kept' },
  ],
  ["none from another registry's", 'r.test:5000', { auths: { 'r.test': { auth }, [hub]: { auth } } }, undefined],
  ['none from a helper that has none', 'other.test', { credsStore: 'test' }, undefined],
  ['none from a helper that is missing', 'r.test', { credsStore: 'absent' }, undefined],
])('finds %s', async (_, registry, saved, login) => {
  writeFileSync(join(folder, 'config.json'), JSON.stringify(saved));
  expect(await loginFor(registry)).toEqual(login && { serveraddress: registry, ...login });
});

it('names a broken file without quoting it', async () => {
  writeFileSync(join(folder, 'config.json'), '{"auths": secret');
  await expect(loginFor('r.test')).rejects.toThrow(
    new Error(`${folder}/config.json is not the JSON that Docker writes`),
  );
});
