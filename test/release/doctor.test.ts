// `osapi doctor` on sound and broken set-ups. deb.test.ts runs it on hosts.
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { newAuthority } from '../../src/pki/authority.ts';
import { freePort, type Settings } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem();

/** Each finding as one line. */
async function doctor(settings: Settings = {}): Promise<{ code: number | null; report: string }> {
  const { code, stdout } = await system.run(['doctor', '--json'], { settings }).ended;
  const lines = JSON.parse(stdout).findings.map((finding) => Object.values(finding).join(' | '));
  return { code, report: lines.join('\n') };
}

/** A machine with the CLI alone. */
const remote = (url: string, token?: string): Settings => ({
  state_dir: join(system.folder, 'unused'),
  'controller.client.url': url,
  'controller.client.security.bearer_token': token,
});

async function serve(body: object, headers = {}): Promise<number> {
  const server = createServer((_, reply) =>
    reply.writeHead(200, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body)),
  );
  onTestFinished(() => server.close().closeAllConnections());
  const port = await freePort();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return port;
}

it('passes a sound system', async () => {
  const { code, stdout } = await system.run(['doctor']).ended;
  for (const check of ['configuration', 'state', 'ports', 'broker', 'controller', 'token'])
    expect(stdout).toMatch(new RegExp(`^ok +${check} `, 'm'));
  expect(stdout).toMatch(/^\w+ +clock .*^\w+ +tools /ms);
  expect([code, stdout]).toEqual([0, expect.not.stringContaining('failed')]);
});

it('names the line of a mistake in the configuration', async () => {
  const file = join(system.folder, 'wrong.yaml');
  writeFileSync(file, 'agent:\n  max_job: 3\n');
  const { code, stdout } = await system.run(['doctor', '-f', file]).ended;
  expect([code, stdout]).toEqual([1, expect.stringMatching(/^failed +configuration .*wrong.yaml:2.*max_jobs/)]);
});

it('says that nothing runs before the first start, and writes nothing', async () => {
  const state_dir = join(system.folder, 'new');
  const ports = { 'controller.api.port': await freePort(), 'nats.server.port': await freePort() };
  const agent = { 'agent.pki.enabled': true, 'agent.metrics.enabled': true, 'agent.metrics.port': await freePort() };
  const { code, report } = await doctor({ state_dir, ...ports, ...agent });
  expect(report).toMatch(/ports \| ok .* is free, for controller.api/);
  expect(report).toMatch(/ports \| warning .* the agent is not running/);
  expect(report).toMatch(/broker \| failed \| the agent cannot reach the broker .*osapi start/);
  expect(report).toMatch(/controller \| failed .*osapi start/);
  expect([code, existsSync(state_dir)]).toEqual([1, false]);
});

it('finds a port that another program holds, and one that is given twice', async () => {
  const [port, twice] = [await serve({}), system.settings['controller.api.port']];
  const { report } = await doctor({
    ...{ 'controller.metrics.enabled': true, 'controller.metrics.port': port },
    ...{ 'agent.metrics.enabled': true, 'agent.metrics.port': twice },
  });
  expect(report).toMatch(`warning | another program holds 127.0.0.1:${port}`);
  expect(report).toMatch(`failed | controller.api and agent.metrics both have port ${twice}`);
});

it('finds wrong broker credentials, a missing server and a loose folder', async () => {
  const state_dir = join(system.folder, 'loose');
  mkdirSync(state_dir);
  chmodSync(state_dir, 0o777);
  const login = { 'agent.nats.auth.username': 'osapi', 'agent.nats.auth.password': 'wrong' };
  const { report } = await doctor({ state_dir, ...login, 'nats.server.binary': join(state_dir, 'none') });
  expect(report).toMatch(/broker \| failed .* refuses the agent's credentials \| set agent.nats.auth/);
  expect(report).toMatch(/broker \| failed \| nats.server.binary names/);
  expect(report).toMatch(/state \| warning \| other users can write/);
  expect(report).toMatch(/token \| failed \| this user has no token/);
});

it("finds a key that is not the certificate's", async () => {
  const [one, other] = ['one.pem', 'other.pem'].map((name) => join(system.folder, name));
  for (const path of [one, other]) writeFileSync(path, await newAuthority());
  const { report } = await doctor({
    ...{ 'controller.api.tls.cert': one, 'controller.api.tls.key': other },
    ...{ 'nats.server.tls.cert': one, 'nats.server.tls.key': one },
  });
  expect(report).toMatch(`certificates | failed | ${other} is not the key of ${one}`);
  expect(report).toMatch(`certificates | ok | ${one} expires in`);
});

it.each([
  ['nearly over', { lifetimeMs: 3_600_000 }, 0, /token \| warning .* expires in .*osapi token generate/],
  ['over', { lifetimeMs: -5000 }, 1, /token \| failed \| the token has expired .*osapi token generate/],
])('judges a token that is %s, on a machine with the CLI alone', async (_, request, expected, said) => {
  const { code, report } = await doctor(remote(system.url, await system.token(request)));
  expect([code, report]).toEqual([expected, expect.stringMatching(said)]);
  expect(report).not.toMatch(/^(ports|broker|tools)/m);
});

it("compares the clock and the version with the controller's", async () => {
  const port = await serve({ version: '99.0.0' }, { date: new Date(Date.now() + 7_500_000).toUTCString() });
  const { report } = await doctor(remote(`http://127.0.0.1:${port}`));
  expect(report).toMatch(/clock \| warning \| this clock is 2h\d+m behind the controller's/);
  expect(report).toMatch(/controller \| warning .* is version 99.0.0, and this is/);
});
