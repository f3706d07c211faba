import type { AgentView } from '@osapi/sdk/index.ts';
import type { MouseEvent, ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { activeConditions, agentPath, standingOf } from '@/components/agent/standing.ts';
import { MARK } from '@/primitives/tone.ts';
import { labelOf } from '@/state/wording.ts';

/** One square for each host, so that a large fleet fits in a glance. The table below says the same in words. */
export function HostMap({ agents, shown }: { agents: AgentView[]; shown: AgentView[] }): ReactNode {
  const navigate = useNavigate();
  const lit = new Set(shown);
  const size = agents.length > 200 ? 'size-1 sm:size-2' : 'size-3.5';
  function open({ target }: MouseEvent): void {
    const machine_id = (target as HTMLElement).dataset.id;
    if (machine_id) void navigate(agentPath({ machine_id }));
  }
  return (
    <div aria-hidden className="flex flex-wrap gap-0.5 border-b px-4 py-3" onClick={open}>
      {agents.map((agent) => {
        const { tone, label } = standingOf(agent);
        const states = [label, ...activeConditions(agent).map(({ type }) => labelOf(type))];
        // Healthy hosts recede, so that the eye finds the others.
        const opacity = lit.has(agent) ? (tone === 'ok' ? 'opacity-60' : '') : 'opacity-10';
        return (
          <span
            key={agent.machine_id}
            data-id={agent.machine_id}
            title={`${agent.hostname}: ${states.join(', ')}`}
            className={`cursor-pointer rounded-xs hover:opacity-100 ${size} ${MARK[tone]} ${opacity}`}
          />
        );
      })}
    </div>
  );
}
