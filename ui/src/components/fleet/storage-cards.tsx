import { formatBytes } from '@osapi/text/phrases.ts';
import type { ReactNode } from 'react';
import { Card } from '@/primitives/card.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { Text } from '@/primitives/text.tsx';
import type { Reply } from '@/state/endpoints.ts';

type Figures<Row> = Record<string, (row: Row) => number>;

function card<Row extends { name: string }>(
  title: string,
  rows: Row[],
  figures: Figures<Row>,
  total = rows.length,
): ReactNode {
  const columns: Column<Row>[] = [
    {
      header: 'Name',
      className: 'w-full max-w-0',
      cell: ({ name }) => (
        <Text variant="code" truncate>
          {name}
        </Text>
      ),
    },
    ...Object.entries(figures).map(
      ([header, figure]): Column<Row> => ({
        header,
        align: 'right',
        sortBy: figure,
        cell: (row) => (header === 'Size' ? formatBytes(figure(row)) : figure(row).toLocaleString()),
      }),
    ),
  ];
  return (
    <Card title={title} note={total > rows.length ? `${rows.length} of ${total.toLocaleString()}` : total}>
      {rows.length ? (
        <DataTable label={title} columns={columns} rows={rows} className="max-h-80" />
      ) : (
        <Text as="p" variant="muted" className="p-4">
          None yet.
        </Text>
      )}
    </Card>
  );
}

/** What the broker holds. */
export function StorageCards({ health }: { health: Reply<'health.status'> }): ReactNode {
  const { streams, object_stores, kv_buckets, consumers } = health;
  return (
    <div className="grid gap-4 xl:grid-cols-3">
      <div className="grid min-w-0 gap-4">
        {card('Streams', streams, {
          Messages: (row) => row.messages,
          Consumers: (row) => row.consumers,
          Size: (row) => row.bytes,
        })}
        {card('Object store', object_stores, { Size: (row) => row.size })}
      </div>
      {card('Buckets', kv_buckets, { Keys: (row) => row.keys, Size: (row) => row.bytes })}
      {card(
        'Consumers',
        consumers.consumers,
        { Waiting: (row) => row.pending, Taken: (row) => row.ack_pending, Resent: (row) => row.redelivered },
        consumers.total,
      )}
    </div>
  );
}
