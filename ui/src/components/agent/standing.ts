// How an agent is doing, in one word.
import type { AgentView } from '@osapi/sdk/index.ts';
import type { Tone } from '@/primitives/tone.ts';

export interface Standing {
  label: string;
  tone: Tone;
  group: 'ready' | 'attention' | 'drained';
}

export function activeConditions({ conditions }: AgentView): AgentView['conditions'] {
  return conditions.filter(({ status }) => status);
}

export function standingOf(agent: AgentView): Standing {
  if (agent.state === 'Pending') return { label: 'Pending', tone: 'accent', group: 'attention' };
  if (agent.status !== 'Ready') return { label: 'Down', tone: 'danger', group: 'attention' };
  if (agent.state !== 'Ready') return { label: agent.state, tone: 'neutral', group: 'drained' };
  if (activeConditions(agent).length) return { label: 'Ready', tone: 'warn', group: 'attention' };
  return { label: 'Ready', tone: 'ok', group: 'ready' };
}

/** By machine id, because two hosts may share a name. */
export function agentPath({ machine_id }: { machine_id: string }): string {
  return `/agents/${encodeURIComponent(machine_id)}`;
}
