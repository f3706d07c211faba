// What a job does when an agent or the broker dies or freezes under it.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { caughtUp, jobEnd, startScript } from '../harness/jobs.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({ agents: { one: {}, two: {} }, settings: { 'nats.registry.ttl': '6s' } });

describe('an agent that is killed in mid-command', () => {
  it('does not run it again on its return, and the job says so', async () => {
    const gate = gateIn(system);
    const id = await startScript(system, 'one', gate.script);
    await gate.reached(1);
    await system.agents.one.stop('SIGKILL');
    gate.open();
    system.agents.one.start();
    expect(await jobEnd(system, id)).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('interrupted, outcome unknown'),
      responses: { one: { code: 'unknown' } },
    });
    await caughtUp(system, 'one');
    expect(gate.runs()).toEqual(['one']);
  });

  it('and stays away is given up, and later jobs fail at once', async () => {
    const gate = gateIn(system);
    const id = await startScript(system, '_all', gate.script);
    await gate.reached(2);
    await system.agents.one.stop('SIGKILL');
    gate.open();
    expect(await jobEnd(system, id)).toMatchObject({
      status: 'partial_failure',
      responses: { one: { code: 'unknown', error: expect.stringContaining('fell silent') }, two: { error: '' } },
    });
    expect((await system.client.command.shell('_all', { command: gate.script }, { wait: '1h' })).results).toMatchObject(
      [{ status: 'failed', code: 'unreachable', error: expect.stringContaining('last seen at') }, { status: 'ok' }],
    );
    system.agents.one.start();
    await caughtUp(system, 'one');
    expect(gate.runs()).toEqual(['one', 'two', 'two']);
  });
});

describe('a job that is reported as timed out', () => {
  it.each([
    ['frozen', 'SIGSTOP', () => system.agents.one.signal('SIGCONT')],
    ['killed', 'SIGKILL', () => system.agents.one.ended.then(() => system.agents.one.start())],
  ] as const)('does not run when its %s agent returns', async (_, signal, revive) => {
    const gate = gateIn(system);
    system.agents.one.signal(signal);
    const { results } = await system.client.command.shell('one', { command: gate.script }, { wait: '300ms' });
    await revive();
    expect(results).toMatchObject([{ status: 'failed', code: 'timeout', error: expect.stringContaining('300ms') }]);
    await caughtUp(system, 'one');
    expect(gate.runs()).toEqual([]);
  });
});

describe('a command', () => {
  it('longer than job_timeout and ack_wait completes, once', async () => {
    await system.restartController({ 'controller.api.job_timeout': '2s' });
    await system.startAgent('slow', { 'agent.consumer.ack_wait': '1s', 'agent.consumer.max_deliver': 2 });
    const gate = gateIn(system);
    gate.open();
    const { results } = await system.client.command.shell('slow', { command: `sleep 3.5; ${gate.script}` });
    expect(results).toMatchObject([{ status: 'ok', stdout: 'first\nlast\n' }]);
    expect(gate.runs()).toEqual(['slow']);
    await system.restartController();
  });

  it('whose host was given up while frozen has its late result in the timeline', async () => {
    const gate = gateIn(system);
    const id = await startScript(system, 'two', gate.script);
    await gate.reached(1);
    system.agents.two.signal('SIGSTOP');
    const given = await jobEnd(system, id).finally(() => system.agents.two.signal('SIGCONT'));
    expect(given.responses.two.code).toBe('unknown');
    gate.open();
    await eventually(async () => (await system.client.job.get({ id })).timeline.at(-1).event === 'late_result');
    expect(await system.client.job.get({ id })).toMatchObject({ status: 'failed' });
    await system.answers('_all');
  });
});

describe('when the broker is killed', () => {
  const isAlive = (pid: number) => {
    try {
      return !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z');
    } catch {
      return false;
    }
  };

  it('its supervisor starts it again, and a waiting caller gets its answer', async () => {
    const gate = gateIn(system);
    const waiting = system.client.command.shell('one', { command: gate.script });
    await gate.reached(1);
    process.kill(system.serverPid(), 'SIGKILL');
    gate.open();
    expect((await waiting).results).toMatchObject([{ status: 'ok', stdout: 'first\nlast\n' }]);
    expect(gate.runs()).toEqual(['one']);
    await system.answers('_all');
  });

  it('for long, requests get a 503, and running and queued jobs end once it is back', async () => {
    const [running, queued] = [gateIn(system), gateIn(system)];
    queued.open();
    await system.agents.two.stop();
    const queuedId = await startScript(system, 'two', queued.script, { queue_for: '1h' });
    const waiting = system.client.command.shell('one', { command: running.script }).catch((error) => error);
    await running.reached(1);
    const server = system.serverPid();
    await system.broker.stop('SIGKILL');
    await eventually(() => !isAlive(server));
    running.open();

    await eventually(async () => (await fetch(`${system.url}/health/ready`)).status === 503);
    expect((await fetch(`${system.url}/health`)).status).toBe(200);
    expect(await system.client.health.status()).toMatchObject({
      status: 'degraded',
      components: { 'controller.nats': { status: 'error' }, 'controller.kv': { status: 'error' } },
    });
    await expect(startScript(system, 'one', running.script)).rejects.toMatchObject({
      status: 503,
      message: expect.stringContaining('broker'),
    });
    const { status, body } = await waiting;
    expect({ status, body }).toEqual({ status: 503, body: { error: expect.any(String), job_id: expect.any(String) } });

    system.broker.start();
    system.agents.two.start();
    await system.ready();
    expect(await jobEnd(system, body.job_id)).toMatchObject({
      status: 'completed',
      result: { stdout: 'first\nlast\n' },
    });
    expect(await jobEnd(system, queuedId)).toMatchObject({ status: 'completed' });
    await system.answers('_all');
    expect([running.runs(), queued.runs()]).toEqual([['one'], ['two']]);
  });
});
