import type { AgentView } from '@osapi/sdk/index.ts';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { DrainButton } from '@/components/agent/drain-button.tsx';
import { Labels } from '@/components/agent/labels.tsx';
import { activeConditions, agentPath, standingOf } from '@/components/agent/standing.ts';
import { Badge } from '@/primitives/badge.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { Meter } from '@/primitives/meter.tsx';
import { Status } from '@/primitives/status.tsx';
import { Text } from '@/primitives/text.tsx';
import { TextLink } from '@/primitives/text-link.tsx';
import { Time } from '@/primitives/time.tsx';
import { labelOf } from '@/state/wording.ts';

const WORST_FIRST = ['danger', 'warn', 'accent', 'neutral', 'ok'];

/** The last figures of a host that is down say nothing about it now. */
function loadOf({ status, load_average }: AgentView): number {
  return status === 'Ready' && load_average ? load_average['1min'] : -1;
}

function memoryOf({ status, memory }: AgentView): number {
  return status === 'Ready' && memory?.total ? memory.used / memory.total : -1;
}

function stateCell(agent: AgentView): ReactNode {
  const { tone, label } = standingOf(agent);
  const conditions = label === 'Down' ? [] : activeConditions(agent);
  const [first] = conditions;
  return (
    <span className="flex items-center gap-2 overflow-hidden">
      <Status tone={tone}>{label}</Status>
      {label === 'Down' && (
        <Text variant="caption" className="@max-2xl:hidden">
          seen <Time value={agent.last_seen} />
        </Text>
      )}
      {first && (
        <Badge
          tone="warn"
          className="@max-2xl:hidden"
          title={conditions.map(({ type, reason }) => `${labelOf(type)}: ${reason}`).join('\n')}
        >
          {labelOf(first.type)}
          {conditions.length > 1 && ` +${conditions.length - 1}`}
        </Badge>
      )}
    </span>
  );
}

const COLUMNS: Column<AgentView>[] = [
  {
    header: 'Host',
    sortBy: ({ hostname }) => hostname,
    className: '@4xl:w-1/6',
    cell: (agent) => (
      <TextLink quiet to={agentPath(agent)} title={agent.hostname} className="block truncate">
        {agent.hostname}
      </TextLink>
    ),
  },
  {
    header: 'State',
    sortBy: (agent) => -WORST_FIRST.indexOf(standingOf(agent).tone),
    className: 'w-24 @2xl:w-56',
    cell: stateCell,
  },
  { header: 'Labels', from: 'lg', cell: ({ labels }) => <Labels labels={labels} className="h-5 overflow-hidden" /> },
  {
    header: 'System',
    from: 'xl',
    className: 'w-32 truncate text-muted',
    sortBy: ({ os_info: os }) => `${os?.distribution} ${os?.version}`,
    cell: ({ os_info: os }) => os && `${os.distribution} ${os.version}`,
  },
  {
    header: 'Load',
    from: 'sm',
    className: 'w-28',
    sortBy: loadOf,
    cell: (agent) =>
      loadOf(agent) >= 0 && <Meter fraction={loadOf(agent) / (agent.cpu_count ?? 1)}>{loadOf(agent).toFixed(2)}</Meter>,
  },
  {
    header: 'Memory',
    from: 'md',
    className: 'w-28',
    sortBy: memoryOf,
    cell: (agent) =>
      memoryOf(agent) >= 0 && <Meter fraction={memoryOf(agent)}>{Math.round(memoryOf(agent) * 100)}%</Meter>,
  },
  {
    header: 'Actions',
    unlabelled: true,
    align: 'right',
    className: 'w-26',
    cell: (agent) => <DrainButton agent={agent} variant="ghost" size="sm" />,
  },
];

export function AgentTable({ agents }: { agents: AgentView[] }): ReactNode {
  const navigate = useNavigate();
  return (
    <DataTable
      fixed
      label="Agents"
      className="max-h-112"
      columns={COLUMNS}
      rows={agents}
      rowKey={({ machine_id }) => machine_id}
      onOpen={(agent) => navigate(agentPath(agent))}
    />
  );
}
