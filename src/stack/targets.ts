// Settles once which hosts a target means, so that every block of a run works on the same ones.
import { parseTarget } from '../jobs/target.ts';
import type { Client } from '../sdk/index.ts';

export interface Host {
  hostname: string;
  machine_id: string;
}

export async function settle(client: Client, target: string): Promise<Host[]> {
  const { agents } = await client.agent.list({ target });
  if (parseTarget(target).pick !== 'any') return agents;
  const ready = agents.filter(({ status, state }) => status === 'Ready' && state === 'Ready');
  const chosen = ready[Math.floor(Math.random() * ready.length)];
  return chosen ? [chosen] : agents.slice(0, 1);
}

/**
 * A target for just these hosts. It is the written one, which people can read in the job list, as long as that means
 * the same. Machine ids hold when a host has joined or been renamed since.
 */
export async function address(client: Client, target: string, hosts: readonly Host[]): Promise<string> {
  const ids = new Set(hosts.map(({ machine_id }) => machine_id));
  const { agents } = parseTarget(target).pick
    ? { agents: [] }
    : await client.agent.list({ target }).catch(() => ({ agents: [] }));
  const same = agents.length === ids.size && agents.every(({ machine_id }) => ids.has(machine_id));
  return same ? target : [...ids].join(',');
}
