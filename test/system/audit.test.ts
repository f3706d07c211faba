// What the audit log records, and what cannot push it out.
import { describe, expect, it } from 'vitest';
import { mapLimited } from '../../src/async/timing.ts';
import { gateIn } from '../harness/gate.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

// Holds about 600 entries, of which 52 may be reads.
const system = useSystem({ agents: { 'web-01': {} }, settings: { 'nats.audit.max_bytes': '256KiB' } });
const newest = async (input = {}) => (await system.client.audit.list({ limit: 1, ...input })).items[0];
const times = (count: number, task: () => Promise<unknown>) => mapLimited(Array.from({ length: count }), 16, task);

async function exported(input = {}) {
  const entries = [];
  for await (const entry of system.client.audit.export(input)) entries.push(entry);
  return entries;
}

describe('an entry', () => {
  it('names the caller, the job and the target, and not the input', async () => {
    const alice = await system.clientFor({ subject: 'alice' });
    const { job_id } = await alice.command.exec('web-*', { command: 'echo', args: ['hunter2'] });
    const entry = await newest();
    expect(entry).toEqual({
      id: expect.any(String),
      timestamp: expect.any(String),
      user: 'alice',
      roles: ['admin'],
      method: 'POST',
      path: '/api/node/web-*/command/exec',
      operation_id: 'command.exec.execute',
      source_ip: '127.0.0.1',
      response_code: 202,
      duration_ms: expect.any(Number),
      job_id,
      target: 'web-*',
    });
    expect(await system.client.audit.get({ id: entry.id })).toEqual({ entry });
  });

  it.each([
    [401, '', async () => 'nonsense'],
    [403, 'bob', () => system.token({ subject: 'bob', roles: ['read'] })],
  ])('is made for a refusal with %i', async (response_code, user, token) => {
    await system.fetch('/api/audit', { headers: { authorization: `Bearer ${await token()}` } });
    const entry = await newest();
    expect(entry).toMatchObject({ response_code, user, operation_id: 'audit.list' });
    expect(await system.client.audit.get({ id: entry.id })).toEqual({ entry });
  });

  it('is there for a change that is still running, and outlasts a controller that never answers it', async () => {
    const gate = gateIn(system);
    const lost = system.client.command.shell('web-01', { command: gate.script }).catch(() => {});
    await gate.reached(1);
    await system.controller.stop('SIGKILL');
    await lost;
    gate.open();
    system.controller.start();
    await system.ready();
    const entry = await newest({ changes: true });
    expect(entry).toMatchObject({ operation_id: 'command.shell.execute', response_code: 0 });
    await eventually(async () => (await system.client.job.get({ id: entry.job_id })).status === 'completed');
  });
});

describe('the log', () => {
  it('can be narrowed to changes, which leaves out queries, dry runs and refusals', async () => {
    const before = await exported({ changes: true });
    await system.client.agent.undrain({ hostname: 'web-01' });
    await system.client.hostname.get('web-01');
    await system.client.command.exec('web-01', { command: 'true' }, { dry_run: true });
    await expect(system.client.command.exec('nobody', { command: 'true' })).rejects.toThrow('nobody');
    const { total_items, items } = await system.client.audit.list({ changes: true });
    expect(total_items).toBe(before.length + 1);
    expect(items).toEqual([expect.objectContaining({ operation_id: 'agent.undrain' }), ...before.toReversed()]);
  });

  it('gives the same changes by pages as by export', async () => {
    await times(200, () => system.client.agent.undrain({ hostname: 'web-01' }).then(() => system.client.agent.list()));
    const all = (await exported({ changes: true })).toReversed();
    expect(all.length).toBeGreaterThan(200);
    for (const offset of [0, 7, 90, all.length - 3, all.length]) {
      const page = await system.client.audit.list({ changes: true, offset, limit: 10 });
      expect(page).toEqual({ total_items: all.length, items: all.slice(offset, offset + 10) });
    }
  });

  it('keeps changes through a flood of reads, and reads through a flood of refusals', async () => {
    const changes = await exported({ changes: true });
    await times(800, () => system.client.agent.list());
    await system.client.job.list();
    const read = await newest();
    expect(read.operation_id).toBe('job.list');
    for (const token of ['nonsense', await system.token({ roles: ['read'] })]) {
      const request = { method: 'POST', headers: { authorization: `Bearer ${token}` } };
      await times(600, async () => (await system.fetch('/api/agent/web-01/drain', request)).text());
    }
    expect(await exported({ changes: true })).toEqual(changes);
    expect(await system.client.audit.get({ id: read.id })).toEqual({ entry: read });
    const { items } = await (await system.fetch('/api/audit/export')).json();
    expect(items.map((entry) => entry.response_code)).toEqual(expect.arrayContaining([401, 403]));
  });

  it('keeps changes when a flood has waited for the broker and reaches it at once', async () => {
    await system.client.agent.undrain({ hostname: 'web-01' });
    const changes = await exported({ changes: true });
    const reader = await system.token({ roles: ['read'] });
    const ask = async (path, token) =>
      (await system.fetch(path, { headers: { authorization: `Bearer ${token}` } })).text();
    process.kill(system.serverPid(), 'SIGSTOP');
    try {
      await times(300, () => ask('/api/me', 'nonsense'));
      await times(700, () => ask('/api/audit', reader));
      await times(700, () => ask('/api/me', reader));
      await ask('/api/me', await system.token({ subject: 'last' }));
    } finally {
      process.kill(system.serverPid(), 'SIGCONT');
    }
    await eventually(async () => (await exported()).some(({ user }) => user === 'last'));
    expect(await exported({ changes: true })).toEqual(changes);
  });
});
