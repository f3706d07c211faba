import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { KeyPair, newSeed } from '../../src/pki/keys.ts';
import { AUTO_ACCEPT, keyFile, PKI, startPending } from '../harness/enrolment.ts';
import { eventually, freePort } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

describe('enrolment', () => {
  const system = useSystem({ settings: { ...PKI, debug: true } });
  const logs = [];
  let first: Awaited<ReturnType<typeof startPending>>;

  it('keeps a new host pending, with no jobs, until it is accepted', async () => {
    first = await startPending(system, 'web-01');
    logs.push(first.agent);
    const { fingerprint } = first;
    expect((await system.client.agent.pending()).agents).toMatchObject([
      { hostname: 'web-01', machine_id: 'id-web-01', fingerprint, conflicts: [] },
    ]);
    await expect(system.client.hostname.get('web-01')).rejects.toMatchObject({ status: 400 });
    const own = await system.cli(['agent', 'key', 'fingerprint'], { settings: { 'agent.machine_id': 'id-web-01' } });
    expect(own.stdout).toContain(fingerprint);

    await expect(system.client.agent.accept({ hostname: 'web-01', fingerprint: 'SHA256:other' })).rejects.toMatchObject(
      {
        status: 409,
        message: expect.stringContaining(fingerprint),
      },
    );
    await expect(system.client.agent.accept({ hostname: 'web-1' })).rejects.toThrow('did you mean web-01');
    await system.client.agent.accept({ hostname: 'web-01', fingerprint });
    await system.answers('web-01');
    expect(await system.client.agent.get({ hostname: 'web-01' })).toMatchObject({ fingerprint, state: 'Ready' });
    expect((await system.client.agent.pending()).total).toBe(0);
  });

  it.each([
    ['hostname', 'WEB-01', 'id-other'],
    ['machine id', 'other', 'id-web-01'],
  ])('shows a second key for a known %s as a conflict, which replaces nothing', async (_, hostname, id) => {
    const { agent, fingerprint } = await startPending(system, hostname, {
      'agent.machine_id': id,
      'agent.pki.key_dir': join(system.folder, `keys-${id}`),
    });
    expect((await system.client.agent.pending()).agents).toMatchObject([
      { fingerprint, conflicts: [{ hostname: 'web-01', fingerprint: first.fingerprint }] },
    ]);
    const refusal = await system.client.agent.accept({ hostname, fingerprint }).catch((error) => error);
    expect(refusal.status).toBe(409);
    expect(refusal.message).toContain(fingerprint);
    expect(refusal.message).toContain(first.fingerprint);

    await system.client.agent.reject({ hostname });
    await agent.printed("this host's key was rejected");
    await agent.stop();
    expect((await system.client.agent.pending()).total).toBe(0);
    expect((await system.client.agent.list()).agents).toMatchObject([{ fingerprint: first.fingerprint }]);
  });

  it("does not let an enrolled host take another's name, nor an agent join with no key", async () => {
    const { agent } = await startPending(system, 'db-01');
    await system.client.agent.accept({ hostname: 'db-01' });
    await system.answers('db-01');
    await agent.stop();
    await agent.start({ 'agent.hostname': 'web-01' }).printed('another enrolled host is named web-01');
    await agent.stop();
    await agent.start({ 'agent.pki.enabled': false }).printed('this controller enrols its agents');
    await agent.stop();
    agent.start({ 'agent.hostname': 'db-02' });
    await system.answers('db-02');
    await system.client.agent.revoke({ hostname: 'db-02' });
    await agent.printed("this host's key was revoked");
    await expect(system.client.hostname.get('db-02')).rejects.toMatchObject({ status: 400 });
    await expect(system.client.agent.accept({ hostname: 'db-02' })).rejects.toMatchObject({ status: 404 });
    await agent.stop();
  });

  it('takes a revoked host back under a new key', async () => {
    rmSync(keyFile(system, 'db-01'));
    const { agent, fingerprint } = await startPending(system, 'db-01');
    await system.client.agent.accept({ hostname: 'db-01', fingerprint });
    await system.answers('db-01');
    await agent.stop();
  });

  it('brings an enrolled host back by itself after the broker and the controller are killed', async () => {
    process.kill(system.serverPid(), 'SIGKILL');
    await system.controller.stop('SIGKILL');
    logs.push({ ...system.controller });
    system.controller.start();
    await system.ready();
    await system.answers('web-01');
  });

  it('keeps secrets in files of mode 0600, and out of every log', async () => {
    await system.client.controller.rotateKey();
    const secrets = {
      ...Object.fromEntries(
        ['signing.key', 'admin.token', 'broker.password', 'pki/issuer.key'].map((name) => [name, system.secret(name)]),
      ),
      'pki/job-key.json': JSON.parse(system.secret('pki/job-key.json')).seed,
      'agents/id-web-01/agent.key': system.secret('agents/id-web-01/agent.key'),
    };
    for (const name of [...Object.keys(secrets), 'nats/server.conf']) {
      expect([name, statSync(join(system.folder, name)).mode & 0o777]).toEqual([name, 0o600]);
    }
    const said = [...logs, system.controller, system.broker].map(({ stdout, stderr }) => stdout + stderr).join('');
    expect(said).toContain('"level":"debug"');
    for (const [name, secret] of Object.entries(secrets)) expect(said.includes(secret), name).toBe(false);
  });
});

describe('key rotation', () => {
  const system = useSystem({
    settings: { ...AUTO_ACCEPT, 'controller.pki.rotation_grace_period': '0' },
    agents: { online: {}, offline: {} },
  });
  const pinned = async (hostname: string) => {
    const settings = { 'agent.machine_id': `id-${hostname}` };
    return JSON.parse((await system.cli(['agent', 'key', 'fingerprint', '--json'], { settings })).stdout);
  };

  it('keeps jobs working, also for an agent that was offline through two rotations', async () => {
    const before = await system.client.controller.key();
    const enrolled = await pinned('offline');
    expect(enrolled.controller_fingerprint).toBe(before.fingerprint);
    await system.agents.offline.stop();
    const queued = await system.client.command.exec('offline', { command: 'true' }, { queue_for: '5m' });

    let rotating = true;
    const statuses = [];
    const traffic = (async () => {
      while (rotating)
        statuses.push((await system.client.command.exec('online', { command: 'true' })).results[0].status);
    })();
    expect(await system.client.controller.rotateKey()).toMatchObject({ previous_fingerprint: before.fingerprint });
    const after = await system.client.controller.rotateKey();
    rotating = false;
    await traffic;
    expect(new Set(statuses)).toEqual(new Set(['ok']));
    expect((await pinned('online')).controller_fingerprint).toBe(after.fingerprint);

    system.agents.offline.start();
    await eventually(async () => (await system.client.job.get({ id: queued.job_id })).status === 'completed');
    expect(await pinned('offline')).toEqual({ ...enrolled, controller_fingerprint: after.fingerprint });
    expect((await system.client.agent.pending()).total).toBe(0);
  });

  it('is taken up by a second controller, and refuses one that has keys of its own', async () => {
    const stranger = {
      'controller.api.port': await freePort(),
      'controller.pki.key_dir': join(system.folder, 'other'),
    };
    const refused = await system.run(['controller', 'start'], { settings: stranger }).ended;
    expect(refused.code).not.toBe(0);
    expect(refused.stderr).toContain("is not this fleet's key");

    const { client: second } = await system.addController();
    const { fingerprint } = await system.client.controller.rotateKey();
    await eventually(async () => (await second.controller.key()).fingerprint === fingerprint);
    expect((await second.command.exec('_all', { command: 'true' })).results).toMatchObject([
      { status: 'ok' },
      { status: 'ok' },
    ]);
  });

  it('gives no job to an agent that has pinned another key, which says what to do', async () => {
    const pin = keyFile(system, 'offline', 'controller.json');
    await system.agents.offline.stop();
    const stored = JSON.parse(readFileSync(pin, 'utf8'));
    const chain = [{ ...stored.chain[0], key: new KeyPair(newSeed()).publicKey }];
    writeFileSync(pin, JSON.stringify({ ...stored, chain }));
    await system.agents.offline
      .start()
      .printed(`is not the pinned one. If it really is a new controller, delete ${pin}`);
    expect((await system.client.uptime.get('offline', { wait: '1s' })).results).toMatchObject([{ status: 'failed' }]);
    await system.agents.offline.stop();
    rmSync(pin);
    system.agents.offline.start();
    await system.answers('offline');
  });

  it('does not accept by itself a second key for an enrolled host', async () => {
    await startPending(system, 'online', { 'agent.pki.key_dir': join(system.folder, 'clone') });
    expect((await system.client.agent.pending()).agents).toMatchObject([{ conflicts: [{ hostname: 'online' }] }]);
    expect(readdirSync(join(system.folder, 'clone'))).toEqual(['agent.key']);
  });
});
