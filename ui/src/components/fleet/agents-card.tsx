import type { AgentView } from '@osapi/sdk/index.ts';
import { SearchX, Server } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import { type Standing, standingOf } from '@/components/agent/standing.ts';
import { Loaded } from '@/components/shell/loaded.tsx';
import { Button } from '@/primitives/button.tsx';
import { Card } from '@/primitives/card.tsx';
import { Combobox } from '@/primitives/combobox.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Kbd } from '@/primitives/kbd.tsx';
import { Segments } from '@/primitives/segments.tsx';
import type { Remote } from '@/state/endpoints.ts';
import { useAddress } from '@/state/use-address.ts';
import { useShortcut } from '@/state/use-shortcut.ts';
import { capitalised } from '@/state/wording.ts';
import { AgentTable } from './agent-table.tsx';
import { HostMap } from './host-map.tsx';
import { filterAgents, suggestTargets } from './targets.ts';

const GROUPS: (Standing['group'] | 'all')[] = ['all', 'attention', 'drained'];
/** Fewer hosts than this are all in view in the table. */
const MAP_FROM = 12;

export function AgentsCard({ fleet }: { fleet: Remote<{ agents: AgentView[] }> }): ReactNode {
  const filterId = useId();
  const [params, change] = useAddress();
  const target = params.get('target') ?? '';
  const group = GROUPS.find((name) => name === params.get('show')) ?? 'all';
  const agents = fleet.data?.agents ?? [];
  const { hosts, error } = filterAgents(target, agents);
  const among = (name: string): AgentView[] =>
    name === 'all' ? hosts : hosts.filter((agent) => standingOf(agent).group === name);
  const shown = among(group);
  useShortcut('/', () => document.getElementById(filterId)?.focus());

  const filters = (
    <>
      <Segments
        label="Show"
        value={group}
        options={GROUPS.map((value) => ({ value, label: capitalised(value), count: among(value).length }))}
        onChange={(show) => change({ show: show === 'all' ? '' : show })}
      />
      <Combobox
        id={filterId}
        aria-label="Filter by target"
        placeholder="Filter: web-*, env:prod,!db-01"
        className="w-full sm:w-72"
        value={target}
        trailing={!target && <Kbd>/</Kbd>}
        suggest={() => suggestTargets(target, agents)}
        onChange={(text) => change({ target: text })}
      />
    </>
  );
  const clear = <Button onClick={() => change({ target: '', show: '' })}>Clear the filter</Button>;
  return (
    <Card title="Agents" actions={agents.length > 0 && filters}>
      <Loaded from={fleet}>
        {() =>
          agents.length ? (
            <>
              {agents.length >= MAP_FROM && <HostMap agents={agents} shown={shown} />}
              {shown.length ? (
                <AgentTable agents={shown} />
              ) : (
                <EmptyState icon={SearchX} title="No host matches" action={clear}>
                  {error && capitalised(error)}
                </EmptyState>
              )}
            </>
          ) : (
            <EmptyState icon={Server} title="No agents yet">
              Run <code>osapi agent start</code> on a host, and it appears here.
            </EmptyState>
          )
        }
      </Loaded>
    </Card>
  );
}
