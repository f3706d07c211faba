// The engines that a test host cannot supply: an old one, a dead one, one that hangs.
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { Unsupported } from '../../host/errors.ts';
import { connect } from './engine.ts';

const never = new AbortController().signal;
let folder: string;
let socket: string;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'osapi-docker-'));
  socket = join(folder, 'docker.sock');
  vi.stubEnv('DOCKER_HOST', `unix://${socket}`);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

async function engine(answer) {
  const server = createServer(answer).listen(socket);
  onTestFinished(() => void server.close());
  await once(server, 'listening');
}

async function expectUnsupported(reason) {
  const error = await connect(never).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Unsupported);
  expect(error.message).toContain(reason);
}

it('skips a host with no socket', () => expectUnsupported(`there is no ${socket}`));

it('skips a host whose engine has left its socket behind', async () => {
  writeFileSync(socket, '');
  await expectUnsupported('Docker is not running');
});

it.each(['1.40', '1.9'])('skips an engine with API %s', async (ApiVersion) => {
  await engine((_, response) => response.end(JSON.stringify({ ApiVersion, Version: '19.03' })));
  await expectUnsupported('Docker 19.03 is too old');
});

it("leaves another host's engine alone", async () => {
  vi.stubEnv('DOCKER_HOST', 'ssh://build.invalid');
  await expectUnsupported('DOCKER_HOST is not a unix:// socket');
});

it('gives up on an engine that hangs, when the signal fires', async () => {
  const job = new AbortController();
  await engine(() => job.abort());
  await expect(connect(job.signal)).rejects.toThrow('aborted');
});
