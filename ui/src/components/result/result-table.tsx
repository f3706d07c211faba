import type { Table } from '@osapi/catalog/definition.ts';
import { gridOf } from '@osapi/catalog/grid.ts';
import type { HostReport } from '@osapi/stack/index.ts';
import { type ReactNode, useMemo, useState } from 'react';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { Input } from '@/primitives/input.tsx';
import { Text } from '@/primitives/text.tsx';
import { searchIn } from '@/state/search.ts';
import { labelOf } from '@/state/wording.ts';

const FILTER_FROM = 10;

/** Sizes sort by what they mean: 900 KiB is less than 2 MiB. */
function sortKey(cell = ''): string | number {
  const [, amount, prefix] = /^(-?[\d.]*\d)(?:%| B| ([KMGTP])iB)?$/.exec(cell) ?? [];
  const number = Number(amount) * 1024 ** (prefix ? 'KMGTP'.indexOf(prefix) + 1 : 0);
  return Number.isNaN(number) ? cell : number;
}

/** One of the catalog's tables, across hosts. */
export function ResultTable({ table, hosts }: { table: Table; hosts: HostReport[] }): ReactNode {
  const [search, setSearch] = useState('');
  const rows = useMemo(
    () => hosts.flatMap((host) => gridOf(table, host.data).rows.map((cells) => [host.hostname, ...cells])),
    [table, hosts],
  );
  const found = useMemo(() => (search ? searchIn(rows, search, (cells) => cells.join(' ')) : rows), [rows, search]);
  const columns = useMemo(
    () =>
      ['Host', ...gridOf(table, undefined).headers.map(labelOf)].map(
        (header, at): Column<string[]> => ({
          header,
          sortBy: (cells) => sortKey(cells[at]),
          cell: (cells) => <Text variant={at ? 'code' : 'strong'}>{cells[at]}</Text>,
        }),
      ),
    [table],
  );
  const label = table.title ?? labelOf(table.rows ?? 'result');
  if (!rows.length) {
    return (
      <Text as="p" variant="muted" className="px-4 py-2.5">
        {label}: none.
      </Text>
    );
  }
  return (
    <div>
      {rows.length >= FILTER_FROM && (
        <div className="flex items-center justify-between gap-2 border-b px-4 py-2">
          <Text variant="caption">
            {label}: {found.length.toLocaleString()}
          </Text>
          <Input
            aria-label={`Filter ${label}`}
            placeholder="Filter"
            className="h-7 w-48"
            value={search}
            onChange={(event) => setSearch(event.target.value)}
          />
        </div>
      )}
      <DataTable label={label} columns={columns} rows={found} className="max-h-96" />
    </div>
  );
}
