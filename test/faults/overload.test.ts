// More than there is room for gets a clear answer, and passes without help.
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { httpTransport } from '../../src/cli/http-transport.ts';
import { Client } from '../../src/sdk/index.ts';
import { gateIn } from '../harness/gate.ts';
import { jobEnd, startScript } from '../harness/jobs.ts';
import { describeWith } from '../harness/needs.ts';
import { eventually } from '../harness/program.ts';
import { startSwarm } from '../harness/swarm.ts';
import { useSystem } from '../harness/system.ts';

describe('a full job store', () => {
  const system = useSystem({ agents: { one: {} }, settings: { 'nats.kv.max_bytes': '1MiB' } });

  it('drops the oldest jobs to take new ones', async () => {
    const filler = 'x'.repeat(50_000);
    const ids: string[] = [];
    for (let count = 0; count < 60; count++) {
      const { job_id, results } = await system.client.command.exec('one', { command: 'echo', args: [filler] });
      expect(results).toMatchObject([{ status: 'ok', stdout: `${filler}\n` }]);
      ids.push(job_id);
    }
    await expect(system.client.job.get({ id: ids[0] })).rejects.toMatchObject({ status: 404 });
    expect(await system.client.job.get({ id: ids[59] })).toMatchObject({
      status: 'completed',
      result: { exit_code: 0 },
    });
    await eventually(async () => (await system.client.job.list()).total_items <= 21);
  });

  it('reports a result that is larger than the whole store as unknown', async () => {
    const { results } = await system.client.command.exec('one', { command: 'seq', args: ['400000'] });
    expect(results).toMatchObject([
      { status: 'failed', code: 'unknown', error: expect.stringContaining('cannot be read') },
    ]);
    await system.answers('one');
  });
});

describe('a controller', () => {
  const system = useSystem({ agents: { one: { 'agent.max_jobs': 100 } } });

  it('with more requests than it serves refuses the rest with a 503, and answers those it took', async () => {
    const client = new Client({ url: system.url, token: system.adminToken, transport: httpTransport() });
    const refusals = [];
    system.agents.one.signal('SIGSTOP');
    const asked = Array.from({ length: 2100 }, () =>
      client.hostname.get('one', { wait: '2m' }).then(
        ({ results }) => results[0].status,
        (error) => void refusals.push(error),
      ),
    );
    await eventually(() => refusals.length >= 100).finally(() => system.agents.one.signal('SIGCONT'));
    expect((await fetch(`${system.url}/health/ready`)).status).toBe(200);
    expect((await Promise.all(asked)).filter((status) => status === 'ok')).toHaveLength(2000);
    expect(refusals[0]).toMatchObject({ status: 503, message: expect.stringContaining('2000 requests') });
    await system.answers('one');
  }, 120_000);

  it('ends a job whose follower does not read, and has all its output for when it does', async () => {
    const gate = gateIn(system);
    const id = await startScript(system, 'one', `${gate.script}; seq 1000000; seq 1000000 >&2`);
    const request = get(`${system.url}/api/job/${id}/events`, {
      headers: { authorization: `Bearer ${system.adminToken}` },
    });
    const [stalled] = (await once(request, 'response')) as [IncomingMessage];
    gate.open();
    const { result } = await jobEnd(system, id);
    await system.answers('one');
    expect(stalled.complete).toBe(false);
    const events = [...(await text(stalled)).matchAll(/^data: (.*)$/gm)].map(([, data]) => JSON.parse(data));
    const printed = events.flatMap(({ stream, text }) => (stream === 'stdout' ? text : []));
    expect(printed.join('') === result.stdout).toBe(true);
    expect(events.at(-1)).toEqual({ type: 'end', status: 'completed' });
  });
});

describeWith('hosts', 'an agent whose disk is full, and with it its log', () => {
  const system = useSystem();

  it('runs commands, says why it cannot write, and can again once there is room', async () => {
    const disk = join(system.folder, 'disk');
    mkdirSync(disk);
    const onSmallDisk = 'mount -t tmpfs -o size=256k none "$0"; exec "$@" 2>/dev/full';
    const agent = system.run(['agent', 'start'], {
      wrap: (argv) => ['unshare', '--mount', 'sh', '-ec', onSmallDisk, disk, ...argv],
      settings: {
        state_dir: disk,
        'agent.hostname': 'full',
        'agent.nats.auth.username': 'osapi',
        'agent.nats.auth.password': system.secret('broker.password'),
      },
    });
    await system.answers('full');
    const inside = (name: string) => `/proc/${agent.pid}/root${disk}/${name}`;
    writeFileSync(inside('settings'), 'old');
    expect(() => writeFileSync(inside('filler'), Buffer.alloc(2 ** 20))).toThrow('ENOSPC');
    await system.client.file.upload({ name: 'settings', file: 'new' });
    const deploy = () => system.client.file.deploy('full', { object_name: 'settings', path: join(disk, 'settings') });

    expect((await deploy()).results).toMatchObject([{ status: 'failed', error: expect.stringMatching(/no space/i) }]);
    expect(readFileSync(inside('settings'), 'utf8')).toBe('old');
    expect((await system.client.command.exec('full', { command: 'true' })).results).toMatchObject([{ status: 'ok' }]);
    rmSync(inside('filler'));
    expect((await deploy()).results).toMatchObject([{ status: 'ok', changed: true }]);
    expect(readFileSync(inside('settings'), 'utf8')).toBe('new');
  });
});

describe('1,000 agents that lose their broker at once', () => {
  const system = useSystem();

  it('all come back, and none is reported as lost', async () => {
    await startSwarm(system, 1000, { settings: { 'agent.facts.interval': '1h' } });
    process.kill(system.serverPid(), 'SIGKILL');
    await system.controller.printed('waiting for the broker');
    await eventually(async () => {
      const { results } = await system.client.hostname.get('_all', { wait: '5s' });
      return results.filter(({ status }) => status === 'ok').length === 1000;
    }, 120_000);
    expect(system.controller.stderr).not.toContain('ComponentUnreachable');
  }, 300_000);
});
