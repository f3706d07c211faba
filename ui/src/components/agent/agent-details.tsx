import type { AgentView } from '@osapi/sdk/index.ts';
import { formatBytes } from '@osapi/text/phrases.ts';
import type { ReactNode } from 'react';
import { Badge } from '@/primitives/badge.tsx';
import { Card } from '@/primitives/card.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { Pairs } from '@/primitives/pairs.tsx';
import { Stat } from '@/primitives/stat.tsx';
import { Status } from '@/primitives/status.tsx';
import { Text } from '@/primitives/text.tsx';
import { Time } from '@/primitives/time.tsx';
import { labelOf, textOf } from '@/state/wording.ts';
import { activeConditions } from './standing.ts';
import { Timeline } from './timeline.tsx';

type Item<Key extends 'interfaces' | 'routes' | 'conditions'> = NonNullable<AgentView[Key]>[number];

const code = (text?: string): ReactNode => text && <Text variant="code">{text}</Text>;

const INTERFACES: Column<Item<'interfaces'>>[] = [
  { header: 'Name', cell: ({ name }) => <Text variant="strong">{name}</Text> },
  { header: 'IPv4', cell: ({ ipv4 }) => code(ipv4) },
  { header: 'IPv6', cell: ({ ipv6 }) => code(ipv6) },
  { header: 'MAC', cell: ({ mac }) => code(mac) },
];
const ROUTES: Column<Item<'routes'>>[] = [
  { header: 'Destination', cell: ({ destination }) => code(destination) },
  { header: 'Mask', cell: ({ mask }) => code(mask) },
  { header: 'Gateway', cell: ({ gateway }) => code(gateway) },
  { header: 'Interface', cell: (route) => route.interface },
  { header: 'Metric', cell: ({ metric }) => metric, align: 'right' },
];
const CONDITIONS: Column<Item<'conditions'>>[] = [
  { header: 'Condition', cell: ({ type }) => labelOf(type) },
  {
    header: 'State',
    cell: ({ status }) => (status ? <Badge tone="warn">Active</Badge> : <Status tone="ok">Clear</Status>),
  },
  { header: 'Since', cell: (item) => <Time value={item.last_transition_time} />, from: 'sm', className: 'text-muted' },
  { header: 'Reason', cell: ({ reason }) => reason, className: 'whitespace-normal py-1 text-muted' },
];

export function AgentDetails({ agent }: { agent: AgentView }): ReactNode {
  const { load_average: load, memory, os_info: os, interfaces = [], routes = [] } = agent;
  const active = activeConditions(agent);
  const custom = Object.entries(agent.facts).map(([key, value]) => [key, code(textOf(value))]);
  return (
    <>
      <div className="grid grid-cols-2 gap-3 lg:grid-cols-4">
        <Stat label="Load" value={load?.['1min'].toFixed(2)} unit={agent.cpu_count ? `on ${agent.cpu_count} CPU` : ''}>
          {load && `${load['5min'].toFixed(2)} over 5 min, ${load['15min'].toFixed(2)} over 15`}
        </Stat>
        <Stat label="Memory" value={memory && `${Math.round((memory.used / memory.total) * 100)}%`}>
          {memory && `${formatBytes(memory.used)} of ${formatBytes(memory.total)}`}
        </Stat>
        <Stat label="Conditions" value={active.length} unit="active" tone={active.length ? 'warn' : undefined}>
          {active.map(({ type }) => labelOf(type)).join(', ') || 'All clear'}
        </Stat>
        <Stat
          label="Heartbeat"
          value={agent.status === 'Ready' ? 'Alive' : 'Silent'}
          tone={agent.status === 'Ready' ? undefined : 'danger'}
        >
          Last seen <Time value={agent.last_seen} />
        </Stat>
      </div>
      <div className="grid items-start gap-4 xl:grid-cols-5">
        <div className="flex min-w-0 flex-col gap-4 xl:col-span-2">
          <Card title="Facts" padded>
            <Pairs
              items={{
                System: os && `${os.distribution} ${os.version}`,
                Kernel: agent.kernel_version,
                Architecture: agent.architecture,
                FQDN: agent.fqdn,
                Uptime: agent.uptime,
                'Service manager': agent.service_mgr,
                'Package manager': agent.package_mgr,
                'In a container': textOf(agent.containerized),
                'Primary interface': agent.primary_interface,
                'Machine id': code(agent.machine_id),
                Fingerprint: code(agent.fingerprint),
                'Agent version': agent.version,
                'Agent started': agent.started_at && <Time absolute value={agent.started_at} />,
                Registered: <Time absolute value={agent.registered_at} />,
              }}
            />
          </Card>
          {custom.length > 0 && (
            <Card title="Custom facts" padded>
              <Pairs items={Object.fromEntries(custom)} />
            </Card>
          )}
          <Card title="Timeline" note="newest first">
            <Timeline events={agent.timeline.toReversed()} />
          </Card>
        </div>
        <div className="flex min-w-0 flex-col gap-4 xl:col-span-3">
          {agent.conditions.length > 0 && (
            <Card title="Conditions">
              <DataTable label="Conditions" columns={CONDITIONS} rows={agent.conditions} />
            </Card>
          )}
          {interfaces.length > 0 && (
            <Card title="Interfaces">
              <DataTable label="Interfaces" columns={INTERFACES} rows={interfaces} />
            </Card>
          )}
          {routes.length > 0 && (
            <Card title="Routes">
              <DataTable label="Routes" columns={ROUTES} rows={routes} />
            </Card>
          )}
        </div>
      </div>
    </>
  );
}
