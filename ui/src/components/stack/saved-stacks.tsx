import { Layers, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { GuardedButton } from '@/components/shell/guarded-button.tsx';
import { Loaded } from '@/components/shell/loaded.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Text } from '@/primitives/text.tsx';
import { Time } from '@/primitives/time.tsx';
import { type Reply, useEndpoint } from '@/state/endpoints.ts';
import { deleteStack } from './library.ts';

type Saved = Reply<'stack.list'>['stacks'][number];

export function SavedStacks({ onOpen }: { onOpen(name: string): void }): ReactNode {
  const saved = useEndpoint('stack.list');
  const columns: Column<Saved>[] = [
    {
      header: 'Name',
      cell: ({ name, description }) => (
        <button
          type="button"
          title={description}
          className="block max-w-full truncate rounded-sm font-medium hover:underline"
          onClick={() => onOpen(name)}
        >
          {name}
        </button>
      ),
    },
    {
      header: 'Target',
      from: 'sm',
      cell: ({ target }) => (
        <Text variant="code" truncate>
          {target}
        </Text>
      ),
    },
    { header: 'Blocks', align: 'right', className: 'w-16', cell: ({ blocks }) => blocks },
    { header: 'By', from: 'md', className: 'w-36 pl-6', cell: ({ updated_by }) => <Text truncate>{updated_by}</Text> },
    {
      header: 'Saved',
      align: 'right',
      className: 'w-20 text-muted',
      cell: ({ updated_at }) => <Time value={updated_at} />,
    },
    {
      header: 'Actions',
      unlabelled: true,
      className: 'w-13',
      cell: ({ name }) => (
        <GuardedButton
          calls={['stack.delete']}
          variant="ghost"
          size="sm"
          icon={Trash2}
          label={`Delete ${name}`}
          className="flex"
          onClick={() => deleteStack(name)}
        />
      ),
    },
  ];
  return (
    <Loaded from={saved}>
      {({ stacks }) =>
        stacks.length ? (
          <DataTable
            fixed
            label="Saved stacks"
            columns={columns}
            rows={stacks}
            rowKey={({ name }) => name}
            onOpen={({ name }) => onOpen(name)}
          />
        ) : (
          <EmptyState icon={Layers} title="No stack is saved yet">
            A saved stack is kept on the controller, for everyone and for the CLI.
          </EmptyState>
        )
      }
    </Loaded>
  );
}
