import { Lock, SearchX } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Badge } from '@/primitives/badge.tsx';
import { Card } from '@/primitives/card.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Input } from '@/primitives/input.tsx';
import { Text } from '@/primitives/text.tsx';
import type { Reply } from '@/state/endpoints.ts';
import { useIdentity } from '@/state/identity.ts';
import { searchIn } from '@/state/search.ts';

type Need = Reply<'role.list'>['operations'][number];

export function BlockNeeds({ operations }: { operations: Need[] }): ReactNode {
  const held = useIdentity().permissions;
  const [search, setSearch] = useState('');
  const rows = searchIn(operations, search, ({ name, permission }) => `${name} ${permission}`);
  const columns: Column<Need>[] = [
    {
      header: 'Block',
      className: 'w-full max-w-0',
      cell: ({ name }) => (
        <Text variant="code" truncate>
          {name}
        </Text>
      ),
    },
    {
      header: 'Needs',
      align: 'right',
      cell: ({ permission }) => (
        <Badge tone={held.includes(permission) ? 'ok' : 'neutral'} className="font-mono font-normal">
          {!held.includes(permission) && <Lock role="img" aria-label="You lack" className="size-3" />}
          {permission}
        </Badge>
      ),
    },
  ];
  const allowed = operations.filter(({ permission }) => held.includes(permission)).length;
  const filter = (
    <Input
      aria-label="Filter blocks"
      placeholder="Filter"
      className="h-7 w-36"
      value={search}
      onChange={(event) => setSearch(event.target.value)}
    />
  );
  return (
    <Card title="What each block needs" note={`you may run ${allowed} of ${operations.length}`} actions={filter}>
      {rows.length ? (
        <DataTable label="Blocks" columns={columns} rows={rows} className="max-h-144" />
      ) : (
        <EmptyState icon={SearchX} title="No block matches" />
      )}
    </Card>
  );
}
