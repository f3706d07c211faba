// What time does to a host that sends no heartbeats.
import { expect, it } from 'vitest';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({ agents: { one: {} }, settings: { 'nats.registry.ttl': '3s' } });
const lastEvent = async () => (await system.client.agent.get({ hostname: 'one' })).timeline.at(-1).event;

it('shows as unreachable, and as reachable when it goes on', async () => {
  system.agents.one.signal('SIGSTOP');
  await eventually(async () => (await lastEvent()) === 'unreachable');
  system.agents.one.signal('SIGCONT');
  await eventually(async () => (await lastEvent()) === 'reachable');
  expect((await system.client.uptime.get('one')).results).toMatchObject([{ status: 'ok' }]);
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
