import type { AgentView } from '@osapi/sdk/index.ts';
import { plural } from '@osapi/text/phrases.ts';
import type { ReactNode } from 'react';
import { standingOf } from '@/components/agent/standing.ts';
import { Stat } from '@/primitives/stat.tsx';
import type { Reply } from '@/state/endpoints.ts';

function listed(counts: Record<string, number | undefined>): string {
  return Object.entries(counts)
    .flatMap(([words, count]) => (count ? `${count.toLocaleString()} ${words}` : []))
    .join(', ');
}

export function Summary({ agents, health }: { agents?: AgentView[]; health?: Reply<'health.status'> }): ReactNode {
  const count = (test: (agent: AgentView) => boolean): number | undefined => agents?.filter(test).length;
  const down = count((agent) => standingOf(agent).label === 'Down');
  const attention = count((agent) => standingOf(agent).group === 'attention');
  const strained = count((agent) => standingOf(agent).tone === 'warn');
  const drained = count((agent) => standingOf(agent).group === 'drained');
  const pending = count(({ state }) => state === 'Pending');
  const jobs = health?.jobs;
  return (
    <div className="grid grid-cols-2 gap-3 lg:grid-cols-4">
      <Stat
        label="Agents ready"
        value={count((agent) => standingOf(agent).label === 'Ready')}
        unit={`of ${agents?.length.toLocaleString()}`}
      >
        {agents && (listed({ drained }) || 'None drained')}
      </Stat>
      <Stat label="Need attention" value={attention} tone={down ? 'danger' : attention ? 'warn' : undefined}>
        {agents && (listed({ down, 'under pressure': strained, pending }) || 'All clear')}
      </Stat>
      <Stat label="Jobs running" value={jobs?.processing}>
        {jobs && (listed({ waiting: jobs.unprocessed }) || 'None waiting')}
      </Stat>
      <Stat label="Jobs failed" value={jobs?.failed} unit={`of ${jobs?.total.toLocaleString()}`}>
        {jobs &&
          `${jobs.completed.toLocaleString()} completed${jobs.dlq ? `, ${plural(jobs.dlq, 'dead letter')}` : ''}`}
      </Stat>
    </div>
  );
}
