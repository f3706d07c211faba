// Jobs whose records the broker no longer has.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { caughtUp, jobEnd, startScript } from '../harness/jobs.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({ agents: { one: {}, two: {} }, settings: { 'nats.kv.max_bytes': '1MiB' } });

describe('when newer results push out the records of a job', () => {
  it('it does not run again, whether it had ended or was still open', async () => {
    const gate = gateIn(system);
    gate.open();
    const { job_id: ended } = await system.client.command.shell('one', { command: gate.script });
    await system.agents.two.stop();
    const open = await startScript(system, '_all', gate.script, { queue_for: '1h' });
    await eventually(async () => (await system.client.job.get({ id: open })).responses.one);
    for (let count = 0; count < 12; count++) await system.client.command.shell('one', { command: 'seq 20000' });

    await Promise.all([system.controller.stop(), system.agents.one.stop()]);
    for (const program of [system.controller, system.agents.one, system.agents.two]) program.start();
    const dropped = { one: { code: 'unknown', error: expect.stringContaining('dropped') } };
    expect(await jobEnd(system, open)).toMatchObject({ responses: dropped });
    expect(await jobEnd(system, ended)).toMatchObject({ status: 'completed', responses: dropped });
    await caughtUp(system, '_all');
    expect(gate.runs()).toEqual(['one', 'one']);
  });
});

describe('when the broker comes back with an empty store', () => {
  it('a waiting caller is told, and the fleet forms again by itself', async () => {
    const gate = gateIn(system);
    const waiting = system.client.command.shell('one', { command: gate.script }).catch((error) => error);
    await gate.reached(1);
    await system.broker.stop();
    rmSync(join(system.folder, 'nats'), { recursive: true });
    system.broker.start();
    expect(await waiting).toMatchObject({ status: 503, body: { job_id: expect.any(String) } });
    gate.open();
    await caughtUp(system, 'one,two');
    expect(gate.runs()).toEqual(['one']);
  });
});
