import type { ComponentView } from '@osapi/catalog/endpoints/health.ts';
import { formatBytes } from '@osapi/text/phrases.ts';
import type { ReactNode } from 'react';
import { Loaded } from '@/components/shell/loaded.tsx';
import { Badge } from '@/primitives/badge.tsx';
import { Card } from '@/primitives/card.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { Notice } from '@/primitives/notice.tsx';
import { Status } from '@/primitives/status.tsx';
import { Text } from '@/primitives/text.tsx';
import type { Remote, Reply } from '@/state/endpoints.ts';
import { labelOf } from '@/state/wording.ts';

const PART_TONES = { ok: 'ok', disabled: 'neutral', error: 'danger' } as const;

const COLUMNS: Column<ComponentView>[] = [
  { header: 'Component', cell: ({ type }) => <Text variant="strong">{labelOf(type)}</Text> },
  { header: 'Host', cell: ({ hostname }) => <Text truncate>{hostname}</Text>, className: 'max-w-40' },
  {
    header: 'State',
    cell: ({ status, conditions }) => (
      <Status tone={status === 'Ready' ? 'ok' : 'danger'}>
        {status}
        {conditions.map((type) => (
          <Badge key={type} tone="warn">
            {labelOf(type)}
          </Badge>
        ))}
      </Status>
    ),
  },
  { header: 'Up for', cell: ({ age }) => age, align: 'right', from: 'sm' },
  { header: 'CPU', cell: ({ cpu_percent }) => `${cpu_percent.toFixed(1)}%`, align: 'right' },
  { header: 'Memory', cell: ({ mem_bytes }) => formatBytes(mem_bytes), align: 'right' },
];

export function ComponentsCard({ health }: { health: Remote<Reply<'health.status'>> }): ReactNode {
  const nats = health.data?.nats;
  return (
    <Card title="Control plane" note={nats && `NATS ${nats.version}`}>
      <Loaded from={health}>
        {({ registry, components }) => (
          <>
            <DataTable label="Control plane" columns={COLUMNS} rows={registry.filter(({ type }) => type !== 'agent')} />
            <ul className="grid grid-cols-2 gap-x-4 gap-y-1.5 border-t px-4 py-3 text-muted text-xs sm:grid-cols-3">
              {Object.entries(components)
                .sort()
                .map(([name, { status, address }]) => (
                  <li key={name} title={address} className="truncate">
                    <Status tone={PART_TONES[status]}>
                      {name}
                      {status === 'disabled' && ' (off)'}
                    </Status>
                  </li>
                ))}
            </ul>
            {Object.entries(components)
              .filter(([, { status }]) => status === 'error')
              .map(([name, { error }]) => (
                <Notice key={name} tone="danger" className="mx-4 mb-3">
                  {name}: {error}
                </Notice>
              ))}
          </>
        )}
      </Loaded>
    </Card>
  );
}
