// Stands in for the agent list of a fleet that is too large to start.
import type { Page } from 'playwright-core';
import type { AgentView } from '../../src/sdk/index.ts';

const ROLES = ['api', 'cache', 'db', 'web'];

/** Copies of a real agent. Of each fifty, one is down, one is drained and one is short of disk. */
export function fleetOf(model: AgentView, size: number): AgentView[] {
  const agents = Array.from({ length: size }, (_, index): AgentView => {
    const role = ROLES[index % ROLES.length] ?? '';
    const total = 16 * 2 ** 30;
    const used = Math.round(total * (0.2 + ((index * 37) % 50) / 100));
    const load = ((index * 53) % 400) / 100;
    const pressure = { type: 'DiskPressure', reason: '/var is 93% full', last_transition_time: model.last_seen };
    return {
      ...model,
      machine_id: `machine-${index}`,
      hostname: `${role}-${String(Math.floor(index / ROLES.length) + 1).padStart(3, '0')}`,
      labels: { env: index % 5 === 4 ? 'staging' : 'prod', role },
      status: index % 50 === 7 ? 'NotReady' : 'Ready',
      state: index % 50 === 20 ? 'Cordoned' : 'Ready',
      conditions: [{ ...pressure, status: index % 50 === 8 }],
      cpu_count: 8,
      load_average: { '1min': load, '5min': load, '15min': load },
      memory: { total, used, free: total - used },
    };
  });
  return agents.sort((a, b) => a.hostname.localeCompare(b.hostname));
}

export function answerWith(page: Page, agents: () => AgentView[]): Promise<unknown> {
  return page.route('**/api/agent', (route) => route.fulfill({ json: { agents: agents(), total: agents().length } }));
}
