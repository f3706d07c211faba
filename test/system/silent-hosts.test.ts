// What time does to a host that sends no heartbeats.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { relayTo } from '../harness/broker-relay.ts';
import { gateIn } from '../harness/gate.ts';
import { jobEnd, startScript } from '../harness/jobs.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({ agents: { one: {} }, settings: { 'nats.registry.ttl': '3s' } });
const lastEvent = async (hostname = 'one') => (await system.client.agent.get({ hostname })).timeline.at(-1).event;

it('shows as unreachable, and as reachable when it goes on', async () => {
  system.agents.one.signal('SIGSTOP');
  await eventually(async () => (await lastEvent()) === 'unreachable');
  system.agents.one.signal('SIGCONT');
  await eventually(async () => (await lastEvent()) === 'reachable');
  expect((await system.client.uptime.get('one')).results).toMatchObject([{ status: 'ok' }]);
});

it('keeps its running job for as long as it answers a ping, and no longer', async () => {
  let isLosing = false;
  const port = await relayTo(system, {
    toBroker: (text) => (isLosing ? text.replaceAll('agent-registry.agent.', 'agent-registry.other.') : text),
  });
  const agent = await system.startAgent('two', { 'agent.nats.port': port });
  const [short, long] = [gateIn(system), gateIn(system)];
  const kept = await startScript(system, 'two', short.script);
  const lost = await startScript(system, 'two', long.script);
  await Promise.all([short.reached(1), long.reached(1)]);
  isLosing = true;
  await eventually(async () => (await lastEvent('two')) === 'unreachable');
  // A job's hosts are checked once a second.
  await sleep(2000);
  short.open();
  expect((await jobEnd(system, kept)).status).toBe('completed');
  await agent.stop('SIGKILL');
  expect((await jobEnd(system, lost)).responses).toMatchObject({
    two: { code: 'unknown', error: expect.stringContaining('fell silent') },
  });
  await system.client.agent.forget({ hostname: 'two' });
});

it('shares its name with a new host until forget_after has passed', async () => {
  await system.agents.one.stop('SIGKILL');
  const settings = { 'agent.hostname': 'one', 'agent.machine_id': 'rebuilt' };
  await system.run(['agent', 'start'], { settings }).printed('the agent is ready');
  await expect(system.client.agent.get({ hostname: 'one' })).rejects.toThrow('2 hosts are named "one"');
  await system.controller.stop();
  await system.controller.start({ 'controller.forget_after': '10s' }).printed('forgot a silent host');
  expect(await system.client.agent.get({ hostname: 'one' })).toMatchObject({ machine_id: 'rebuilt' });
});
