// The job routes: add, get, list, retry, delete, cancel and events; idempotency keys; dead letters.
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connect } from '@nats-io/transport-node';
import { describe, expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { caughtUp, jobEnd, startScript } from '../harness/jobs.ts';
import { refused } from '../harness/outcomes.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({
  agents: { one: { 'agent.max_jobs': 1 }, two: { 'agent.consumer.max_deliver': 2, 'agent.consumer.back_off': '10ms' } },
});
const SHELL = 'command.shell.execute';

async function eventsOf(id: string, client = system.client) {
  const events = [];
  for await (const event of client.job.events({ id })) events.push(event);
  return events;
}

describe('a job', () => {
  it('is added by its operation name, and shows its result and timeline', async () => {
    const data = { command: 'echo @fact.hostname' };
    const { job_id: id } = await system.client.job.add({ operation: SHELL, target: 'one', data });
    const job = await jobEnd(system, id);
    expect(job).toMatchObject({
      status: 'completed',
      operation: { type: SHELL, data },
      hostname: 'one',
      changed: true,
      result: { stdout: 'one\n', exit_code: 0 },
    });
    expect(job.timeline.map(({ event }) => event)).toEqual(['submitted', 'acknowledged', 'started', 'completed']);
    expect(await (await system.fetch(`/api/v1/jobs/${id}`)).json()).toEqual(job);
  });

  it('is listed newest first, by status and by page, the same after a restart', async () => {
    const { status_counts: before } = await system.client.job.list();
    const ids = [];
    for (const command of ['true', 'test @fact.hostname = one', 'false'])
      ids.unshift((await system.client.command.shell('_all', { command })).job_id);
    const lists = () =>
      Promise.all(
        [{ limit: 3 }, { limit: 1, offset: 2 }, { status: 'partial_failure' }].map((query) =>
          system.client.job.list(query),
        ),
      );
    const [newest, third, partial] = await eventually(async () => {
      const all = await lists();
      return all[0].items[0].error === '2 of 2 hosts failed' && all;
    });
    expect(newest.items).toMatchObject(
      ['failed', 'partial_failure', 'completed'].map((status, at) => ({ id: ids[at], status })),
    );
    expect(newest.status_counts).toEqual({ ...before, completed: before.completed + 1, partial_failure: 1, failed: 1 });
    expect([third.items, partial.items]).toEqual([[newest.items[2]], [newest.items[1]]]);
    await system.restartController();
    const after = await system.client.job.list({ limit: 3 });
    expect(after).toMatchObject({ status_counts: newest.status_counts, items: ids.map((id) => ({ id })) });
  });

  it('is retried as a new job, on its own target or another', async () => {
    const gate = gateIn(system);
    gate.open();
    const { job_id: id } = await system.client.command.shell('one', { command: gate.script });
    for (const target_hostname of [undefined, 'two'])
      await jobEnd(system, (await system.client.job.retry({ id, target_hostname })).job_id);
    expect(gate.runs()).toEqual(['one', 'one', 'two']);
  });

  it('is deleted only once it has ended', async () => {
    const gate = gateIn(system);
    const id = await startScript(system, 'one', gate.script);
    await expect(system.client.job.delete({ id })).rejects.toMatchObject(refused(409, 'cancel it first'));
    gate.open();
    await jobEnd(system, id);
    const { total_items } = await system.client.job.list();
    await system.client.job.delete({ id });
    await expect(system.client.job.get({ id })).rejects.toMatchObject(refused(404, id));
    expect(await system.client.job.list()).toMatchObject({ total_items: total_items - 1 });
  });

  it('keeps a result that is larger than a message', async () => {
    const { job_id: id, results } = await system.client.command.shell('one', { command: 'seq 400000' });
    expect(results[0].stdout.split('\n')).toHaveLength(400_001);
    expect((await system.client.job.get({ id })).result.stdout === results[0].stdout).toBe(true);
  });
});

describe('a token with the write role', () => {
  it('can neither run nor read a command through the job routes', async () => {
    const gate = gateIn(system);
    gate.open();
    const command = `echo hunter2; echo hunter2 >&2; ${gate.script}; exit 1`;
    const { job_id: id } = await system.client.command.shell('one', { command });
    const writer = await system.clientFor({ subject: 'admin', roles: ['write'] });
    const add = { operation: SHELL, target: 'one', data: { command } };
    for (const attempt of [
      () => writer.job.add(add),
      () => writer.job.add({ ...add, dry_run: true }),
      ...['retry', 'cancel', 'delete'].map((verb) => () => writer.job[verb]({ id })),
    ]) {
      await expect(attempt()).rejects.toMatchObject(refused(403, 'command:execute'));
    }
    const seen = [await writer.job.get({ id }), await writer.job.list(), await eventsOf(id, writer)];
    expect(seen[0]).toMatchObject({ hidden: true, status: 'failed' });
    expect(JSON.stringify(seen)).not.toContain('hunter2');
    expect(gate.runs()).toEqual(['one']);
  });
});

describe('an idempotency key', () => {
  it('gives the first job to every repeat, even at the same moment', async () => {
    const gate = gateIn(system);
    gate.open();
    const send = (client = system.client, command = gate.script) =>
      client.command.shell('one', { command }, { idempotency_key: 'deploy-7' });
    const [first, ...repeats] = [...(await Promise.all([send(), send(), send()])), await send()];
    expect(repeats).toEqual([first, first, first]);
    expect(gate.runs()).toEqual(['one']);
    await expect(send(system.client, 'true')).rejects.toMatchObject(refused(409, first.job_id));
    expect((await send(await system.clientFor({ subject: 'other' }))).job_id).not.toBe(first.job_id);
    await system.client.job.delete({ id: first.job_id });
    await expect(send()).rejects.toMatchObject(refused(409, 'deleted'));
    expect(gate.runs()).toEqual(['one', 'one']);
  });
});

describe('cancelling', () => {
  it('ends a running command with its children, and hosts that have not started never do', async () => {
    const [gate, pidFile] = [gateIn(system), join(system.folder, 'child.pid')];
    const id = await startScript(system, '_all', `sleep 100 & echo $! >${pidFile}; ${gate.script}`, { batch: 1 });
    await gate.reached(1);
    await system.client.job.cancel({ id });
    const job = await jobEnd(system, id);
    expect(job.responses).toMatchObject({
      one: { status: 'failed', error: expect.stringContaining('cancelled'), data: { stdout: 'first\n' } },
      two: { status: 'failed', code: 'cancelled' },
    });
    expect(job.timeline.map(({ event }) => event)).toContain('cancelled');
    const child = `/proc/${readFileSync(pidFile, 'utf8').trim()}/cmdline`;
    await eventually(async () => !(await readFile(child, 'utf8').catch(() => '')));
    await caughtUp(system, '_all');
    expect(gate.runs()).toEqual(['one']);
    expect((await system.client.job.cancel({ id })).message).toContain('already ended');
  });

  it('stops a job that waits for a free place on its host', async () => {
    const [running, waiting] = [gateIn(system), gateIn(system)];
    await startScript(system, 'one', running.script);
    await running.reached(1);
    const id = await startScript(system, 'one', waiting.script);
    expect(await system.client.job.cancel({ id })).toMatchObject({ status: 'failed' });
    running.open();
    await caughtUp(system, 'one');
    expect(waiting.runs()).toEqual([]);
  });
});

describe('events', () => {
  it("give each host's state and output as they come, and the same end to a late follower", async () => {
    const gate = gateIn(system);
    const id = await startScript(system, '_all', gate.script);
    const events = [];
    for await (const event of system.client.job.events({ id })) {
      events.push(event);
      if (events.filter(({ text }) => text === 'first\n').length === 2) gate.open();
    }
    const told = events.filter(({ hostname, state }) => hostname === 'two' && state !== 'submitted');
    expect(told.map(({ state, text }) => state ?? text)).toEqual(['started', 'first\n', 'last\n', 'completed']);
    const ends = [
      { type: 'job', job_id: id, operation: SHELL, hosts: 2 },
      { type: 'end', status: 'completed' },
    ];
    expect([events[0], events.at(-1)]).toEqual(ends);
    expect(await eventsOf(id)).toEqual(expect.arrayContaining([...ends, told.at(-1)]));
  });
});

describe('a notification that an agent cannot read', () => {
  it('goes to the dead-letter stream, and its job fails there', async () => {
    const gate = gateIn(system);
    const id = await startScript(system, '_all', gate.script, { batch: 1, max_failures: 1 });
    await gate.reached(1);
    const servers = `127.0.0.1:${system.settings['nats.server.port']}`;
    const broker = await connect({ servers, user: 'osapi', pass: system.secret('broker.password') });
    await broker.request('jobs.modify.host.id-two', JSON.stringify({ id })).finally(() => broker.close());
    await eventually(async () => (await system.client.job.get({ id })).responses.two);
    gate.open();
    expect(await jobEnd(system, id)).toMatchObject({
      status: 'partial_failure',
      responses: { two: { code: 'dead_letter', error: expect.stringContaining('2 tries') } },
    });
    expect((await system.client.health.status()).jobs.dlq).toBe(1);
  });
});
