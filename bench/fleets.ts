// One query to many agents.
import type { Settings } from '../test/harness/program.ts';
import { startSwarm } from '../test/harness/swarm.ts';
import { type Figure, medians } from './figures.ts';
import { Floor } from './floor.ts';
import { query, withSystem } from './subject.ts';

/** On one machine thousands of agents cannot each have a port, gather facts every minute, or report its load as theirs. */
const settings = {
  'agent.metrics.enabled': false,
  'agent.facts.interval': '1h',
  'agent.conditions.high_load_multiplier': 1000,
};
const ROUNDS = { rounds: 15, warmUp: 5 };

function thousand(more: Settings): Promise<Record<'osapi' | 'floor' | 'core', number>> {
  return withSystem({ settings: more }, async (system) => {
    await startSwarm(system, 1000, { settings });
    const floor = await Floor.start(system, 1000);
    return medians(
      { osapi: () => query(system, '_all', 1000), floor: () => floor.job(), core: () => floor.ping() },
      ROUNDS,
    );
  });
}

export async function broadcast(): Promise<Figure[]> {
  const plain = await thousand({});
  const signed = await thousand({ 'controller.pki.enabled': true, 'controller.pki.auto_accept': true });
  const work = 'One query to 1,000 agents';
  return [
    { work, unit: 'ms', value: plain.osapi, against: { name: 'the floor', value: plain.floor }, atMost: 1.5 },
    { work, unit: 'ms', value: plain.osapi, against: { name: 'core NATS', value: plain.core } },
    { work: `${work}, PKI on`, unit: 'ms', value: signed.osapi, against: { name: 'the floor', value: signed.floor } },
  ];
}

function fleetOf(size: number): Promise<number> {
  return withSystem({}, async (system) => {
    await startSwarm(system, size, { settings });
    return (await medians({ osapi: () => query(system, '_all', size) }, ROUNDS)).osapi;
  });
}

export async function growth(): Promise<Figure[]> {
  const against = { name: '500 agents', value: await fleetOf(500) };
  return [{ work: 'One query to 5,000 agents', unit: 'ms', value: await fleetOf(5000), against, atMost: 12 }];
}
