import { Check, Minus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Card } from '@/primitives/card.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { Text } from '@/primitives/text.tsx';
import type { Reply } from '@/state/endpoints.ts';
import { roleTitle, useIdentity } from '@/state/identity.ts';

export function PermissionMatrix({ roles, permissions }: Reply<'role.list'>): ReactNode {
  const holders = [
    { header: 'You', permissions: useIdentity().permissions, className: 'bg-accent-soft/50' },
    ...roles.map((role) => ({ header: roleTitle(role.name), permissions: role.permissions, className: '' })),
  ];
  const columns: Column<string>[] = [
    { header: 'Permission', cell: (permission) => <Text variant="code">{permission}</Text> },
    ...holders.map(
      ({ header, permissions: held, className }): Column<string> => ({
        header,
        className,
        align: 'center',
        cell: (permission) =>
          held.includes(permission) ? (
            <Check role="img" aria-label="yes" className="inline size-4 text-ok" />
          ) : (
            <Minus role="img" aria-label="no" className="inline size-3 text-line-strong" />
          ),
      }),
    ),
  ];
  return (
    <Card title="Permissions" note={permissions.length}>
      <DataTable label="Permissions" columns={columns} rows={permissions.toSorted()} className="max-h-144" />
    </Card>
  );
}
