// In a cluster each stream has its own leader, so the word that a job is stored can come after the job's results.
import { beforeAll, expect, it } from 'vitest';
import type { Client } from '../../src/sdk/index.ts';
import { relayTo } from '../harness/broker-relay.ts';
import { gateIn } from '../harness/gate.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const STORING = /HPUB \$KV\.job-queue\.job\.\S+ (\S+) /;

const system = useSystem({ agents: { one: {} } });
let client: Client;
let holdsNext = false;
let inbox: string | undefined;
let release: (() => void) | undefined;

beforeAll(async () => {
  const relayPort = await relayTo(system, {
    toBroker(text) {
      if (holdsNext) inbox ??= STORING.exec(text)?.[1];
      return text;
    },
    fromBroker(text, later) {
      const [held = ''] = (inbox && new RegExp(`MSG ${inbox} .*\r\n.*\r\n`).exec(text)) || [];
      if (held) [holdsNext, release] = [false, () => later(held)];
      return text.replace(held, '');
    },
  });
  ({ client } = await system.addController({ 'controller.nats.port': relayPort }));
});

/** Sends a request through the relay, and resolves once its job is stored and the controller does not know. */
async function unconfirmed<T>(request: () => Promise<T>) {
  [holdsNext, inbox, release] = [true, undefined, undefined];
  const reply = request();
  await eventually(() => release !== undefined);
  return { reply };
}

it('a change that another controller has run meanwhile is answered with that result', async () => {
  const gate = gateIn(system);
  gate.open();
  const send = (to: Client) =>
    to.command.shell('one', { command: gate.script }, { idempotency_key: 'once', signal: AbortSignal.timeout(20_000) });
  const { reply } = await unconfirmed(() => send(client));
  const first = await send(system.client);
  // Results come in order, so the controller has now been sent that one.
  await client.hostname.get('one');
  release?.();
  expect(await reply).toEqual(first);
  expect([first.results[0].status, gate.runs()]).toEqual(['ok', ['one']]);
});

it('a query runs meanwhile, but is answered only once it is stored', async () => {
  let answered = false;
  const { reply } = await unconfirmed(() => client.load.get('one').finally(() => (answered = true)));
  await eventually(async () => {
    const [newest] = (await system.client.job.list()).items;
    return (await system.client.job.get({ id: newest.id })).responses.one && newest.operation.type.includes('load');
  });
  await client.hostname.get('one');
  expect(answered).toBe(false);
  release?.();
  const { job_id: id, results } = await reply;
  expect([results[0].status, (await client.job.get({ id })).status]).toEqual(['ok', 'completed']);
});
