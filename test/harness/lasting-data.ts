// One of everything that must outlast a move to a new machine, or an upgrade. It needs PKI on.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { Client } from '../../src/sdk/index.ts';
import { PKI, startPending } from './enrolment.ts';
import type { System } from './system.ts';

const CENTURY_MS = 100 * 365 * 24 * 3600 * 1000;
const stack = { name: 'hello', target: '_all', blocks: [{ name: 'up', op: 'node.uptime.get' }] };
/** Several chunks, of every byte. */
const bytes = Buffer.from(Array.from({ length: 5000 }, (_, index) => index % 256));
export const SMALL_CHUNKS = { 'nats.objects.max_chunk_size': 2048 };
/** With these, nothing in a sample expires. */
export const FOR_EVER = { ...PKI, 'nats.kv.ttl': 0, 'nats.audit.max_age': 0, 'controller.forget_after': '36500d' };

/** What cannot be known in advance. */
export interface Notes {
  token: string;
  revoked: string;
  fingerprint: string;
  job_id: string;
  path: string;
}

/** Leaves the host `kept` enrolled and drained, and `banned` revoked. Both agents have stopped. */
export async function storeLastingData(system: System, path: string): Promise<Notes> {
  const { client } = system;
  const agents = await Promise.all(['kept', 'banned'].map((hostname) => startPending(system, hostname)));
  for (const hostname of ['kept', 'banned']) await client.agent.accept({ hostname });
  await system.answers('kept,banned');
  await client.agent.revoke({ hostname: 'banned' });
  const { fingerprint } = await client.controller.rotateKey();
  await client.file.upload({ name: 'blob', file: 'first' });
  const { job_id } = await client.file.deploy('kept', { object_name: 'blob', path });
  await client.file.upload({ name: 'blob', file: new Blob([bytes]), force: true });
  await client.stack.save(stack);
  await client.stack.save({ ...stack, name: 'deleted' });
  await client.stack.delete({ name: 'deleted' });
  await client.agent.drain({ hostname: 'kept' });
  const [token = '', revoked = ''] = await Promise.all(
    ['trusted', 'revoked'].map((subject) => system.token({ subject, lifetimeMs: CENTURY_MS })),
  );
  await client.token.revoke({ token: revoked });
  await Promise.all(agents.map(({ agent }) => agent.stop()));
  return { token, revoked, fingerprint, job_id, path };
}

/** `agentFolder` is the `state_dir` in which the two agents had their keys. */
export async function expectLastingData(system: System, notes: Notes, agentFolder: string): Promise<void> {
  const client = new Client({ url: system.url, token: notes.token });
  await expect(new Client({ url: system.url, token: notes.revoked }).me.get()).rejects.toThrow('revoked');
  expect((await client.controller.key()).fingerprint).toBe(notes.fingerprint);
  expect((await client.stack.list()).stacks).toMatchObject([{ name: 'hello' }]);
  expect(await client.stack.get({ name: 'hello' })).toMatchObject({ stack });
  const sha256 = createHash('sha256').update(bytes).digest('hex');
  expect((await client.file.list()).files).toMatchObject([{ name: 'blob', sha256 }]);
  expect((await client.file.stale()).stale).toMatchObject([{ object_name: 'blob', path: notes.path }]);
  const { items } = await client.audit.list({ changes: true, limit: 100 });
  expect(items).toContainEqual(expect.objectContaining({ job_id: notes.job_id, user: 'admin', target: 'kept' }));

  const [kept, banned] = ['kept', 'banned'].map((name) =>
    system.run(['agent', 'start'], {
      settings: { state_dir: agentFolder, 'agent.hostname': name, 'agent.machine_id': `id-${name}` },
    }),
  );
  await Promise.all([kept?.printed('the agent is ready'), banned?.printed('was revoked')]);
  expect((await client.uptime.get('kept')).results).toMatchObject([{ status: 'skipped', code: 'drained' }]);
  await client.agent.undrain({ hostname: 'kept' });
  const path = join(system.folder, 'deployed');
  expect((await client.file.deploy('kept', { object_name: 'blob', path })).results).toMatchObject([{ status: 'ok' }]);
  expect(readFileSync(path).equals(bytes)).toBe(true);
}
