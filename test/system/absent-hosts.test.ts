// Hosts that are down, drained or forgotten.
import { describe, expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { caughtUp, jobEnd, startScript } from '../harness/jobs.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({ agents: { one: {}, two: {} } });
const two = { hostname: 'two' };
const stateOfTwo = async () => (await system.client.agent.get(two)).state;

describe('a job queued for a stopped agent', () => {
  it('runs once when it returns, and not at all if it was cancelled or has expired', async () => {
    await system.agents.two.stop();
    const [kept, cancelled, expired] = [gateIn(system), gateIn(system), gateIn(system)];
    const queue = async (gate, queue_for) => {
      gate.open();
      return (await system.client.command.shell('_all', { command: gate.script }, { queue_for })).job_id;
    };
    const ids = [await queue(kept, '1h'), await queue(cancelled, '1h'), await queue(expired, '2s')];
    await Promise.all([kept.reached(1), cancelled.reached(1)]);
    await system.client.job.cancel({ id: ids[1] });
    expect((await jobEnd(system, ids[1])).responses.two.code).toBe('cancelled');
    expect((await jobEnd(system, ids[2])).responses.two).toMatchObject({
      code: 'unreachable',
      error: expect.stringContaining('2s'),
    });

    await system.controller.stop('SIGKILL');
    system.controller.start();
    system.agents.two.start();
    expect(await jobEnd(system, ids[0])).toMatchObject({ status: 'completed' });
    await system.agents.two.stop();
    system.agents.two.start();
    await caughtUp(system, '_all');
    expect([kept.runs(), cancelled.runs(), expired.runs()]).toEqual([['one', 'two'], ['one'], ['one']]);
  });

  it('for _any runs on whichever host returns', async () => {
    await Promise.all([system.agents.one.stop(), system.agents.two.stop()]);
    await expect(system.client.uptime.get('_any')).rejects.toThrow('no ready host: ');
    const gate = gateIn(system);
    gate.open();
    const queue = () => startScript(system, '_any', gate.script, { queue_for: '1h' });
    const ids = [await queue(), await queue()];
    // Longer than a candidate that is up gets.
    await new Promise((resolve) => setTimeout(resolve, 3500));
    system.agents.two.start();
    for (const id of ids) expect(await jobEnd(system, id)).toMatchObject({ status: 'completed', hostname: 'two' });
    system.agents.one.start();
    await caughtUp(system, '_all');
    expect(gate.runs()).toEqual(['two', 'two']);
  });

  it('is refused for longer than jobs are kept', async () => {
    await expect(system.client.uptime.get('two', { queue_for: '2d' })).rejects.toThrow('nats.kv.ttl');
  });
});

describe('a drained host', () => {
  it('finishes its job, is then skipped, stays so across restarts, and has it all in its timeline', async () => {
    const gate = gateIn(system);
    const id = await startScript(system, 'two', gate.script);
    await eventually(async () => (await system.client.job.get({ id })).status === 'processing');
    await system.client.agent.drain(two);
    expect(await stateOfTwo()).toBe('Draining');
    gate.open();
    expect(await jobEnd(system, id)).toMatchObject({ status: 'completed' });
    await eventually(async () => (await system.client.agent.get(two)).timeline.at(-1).event === 'cordoned');

    await Promise.all([system.controller.stop(), system.agents.two.stop()]);
    system.controller.start();
    await system.agents.two.start().printed('the agent is ready');
    expect(await stateOfTwo()).toBe('Cordoned');
    const { results } = await system.client.command.shell('_all', { command: gate.script });
    expect(results).toMatchObject([{ status: 'ok' }, { status: 'skipped', code: 'drained' }]);
    for (const _ of [1, 2]) expect((await system.client.uptime.get('_any')).results[0].hostname).toBe('one');

    await system.client.agent.undrain(two);
    await caughtUp(system, 'two');
    expect(gate.runs()).toEqual(['one', 'two']);
    const { state, timeline } = await system.client.agent.get(two);
    expect(state).toBe('Ready');
    expect(timeline.slice(-4).map(({ event }) => event)).toEqual(['drain', 'cordoned', 'started', 'undrain']);
  });
});

describe('forgetting a host', () => {
  it('is refused while its agent runs', async () => {
    await expect(system.client.agent.forget(two)).rejects.toMatchObject({ status: 409 });
  });

  it('takes it out of targets and ends the jobs queued for it, until it joins again', async () => {
    await system.agents.two.stop();
    const gate = gateIn(system);
    const id = await startScript(system, 'two', gate.script, { queue_for: '1h' });
    await system.client.agent.forget(two);
    expect((await system.client.uptime.get('_all')).results).toMatchObject([{ hostname: 'one' }]);
    expect(await jobEnd(system, id)).toMatchObject({ status: 'failed', error: expect.stringContaining('roster') });
    system.agents.two.start();
    await caughtUp(system, 'two');
    expect(gate.runs()).toEqual([]);
  });
});
