import { useVirtualizer } from '@tanstack/react-virtual';
import { ArrowDown, ArrowUp } from 'lucide-react';
import { type KeyboardEvent, type MouseEvent, type ReactNode, useMemo, useRef, useState } from 'react';
import { cn } from './cn.ts';

export interface Column<Row> {
  header: string;
  cell(row: Row): ReactNode;
  /** Makes the column sortable. */
  sortBy?(row: Row): string | number;
  /** The narrowest table that still has room for it. */
  from?: keyof typeof FROM;
  align?: 'right' | 'center';
  /** Only screen readers get the header. */
  unlabelled?: boolean;
  className?: string;
}

interface Props<Row> {
  label: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  rowKey?(row: Row): string;
  /** A click anywhere on a row. The keyboard needs a link or button in one of its cells as well. */
  onOpen?(row: Row): void;
  /** Sizes columns by their classes and not their content, so that they hold still while rows come and go. */
  fixed?: boolean;
  className?: string;
}

const FROM = { sm: '@max-lg:hidden', md: '@max-2xl:hidden', lg: '@max-4xl:hidden', xl: '@max-5xl:hidden' };
const ALIGN = { right: 'text-right tabular-nums', center: 'text-center' };
const ROW_HEIGHT = 36;
/** Up to this many rows are all in the page, where the browser's own search finds them. */
const ALL_ROWS = 100;
const CONTROLS = 'a, button:enabled';
const collator = new Intl.Collator(undefined, { numeric: true });

function compare(a: string | number, b: string | number): number {
  return typeof a === 'number' && typeof b === 'number' ? a - b : collator.compare(String(a), String(b));
}

function cellClasses<Row>({ from, align, className }: Column<Row>): string {
  return cn('whitespace-nowrap px-2 first:pl-4 last:pr-4', from && FROM[from], align && ALIGN[align], className);
}

/** Up and down move the focus to the same place in the next row, and from the table itself into its rows. */
function stepThroughRows(event: KeyboardEvent<HTMLElement>): void {
  if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
  const cell = (event.target as Element).closest('td');
  const row = cell?.parentElement?.[event.key === 'ArrowDown' ? 'nextElementSibling' : 'previousElementSibling'];
  const place = cell ? row?.children[cell.cellIndex] : event.currentTarget.querySelector('tbody');
  const next = place?.querySelector<HTMLElement>(CONTROLS) ?? row?.querySelector<HTMLElement>(CONTROLS);
  if (!next) return;
  event.preventDefault();
  next.focus({ preventScroll: true });
  next.scrollIntoView({ block: 'nearest' });
}

/** A table that sorts, drops its lesser columns when narrow, and draws only the rows in view when long. */
export function DataTable<Row>({ label, columns, rows, rowKey, onOpen, fixed, className }: Props<Row>): ReactNode {
  const scroller = useRef<HTMLElement>(null);
  const [order, setOrder] = useState<{ header: string; sign: number }>();
  const sortBy = columns.find(({ header }) => header === order?.header)?.sortBy;
  const sorted = useMemo(
    () => (sortBy && order ? rows.toSorted((a, b) => order.sign * compare(sortBy(a), sortBy(b))) : rows),
    [rows, sortBy, order],
  );
  const long = rows.length > ALL_ROWS;
  const virtual = useVirtualizer({
    enabled: long,
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 10,
  });
  const inView = virtual.getVirtualItems();
  const first = inView[0]?.index ?? 0;
  const shown = long ? sorted.slice(first, first + inView.length) : sorted;
  const classes = columns.map(cellClasses);

  function sort(column: Column<Row>): void {
    // The largest number is the interesting one.
    const natural = rows[0] !== undefined && typeof column.sortBy?.(rows[0]) === 'number' ? -1 : 1;
    setOrder({ header: column.header, sign: order?.header === column.header ? -order.sign : natural });
  }

  function open(event: MouseEvent, row: Row): void {
    const onControl = (event.target as Element).closest('a, button');
    if (!onControl && !getSelection()?.toString()) onOpen?.(row);
  }

  return (
    <section
      ref={scroller}
      aria-label={`${label} table`}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
      tabIndex={0}
      onKeyDown={stepThroughRows}
      className={cn(
        '@container relative scroll-pt-10 scroll-pb-2 overflow-auto -outline-offset-2',
        long && 'max-h-144',
        className,
      )}
    >
      <table
        aria-label={label}
        aria-rowcount={rows.length + 1}
        className={cn('w-full border-separate border-spacing-0', fixed && 'table-fixed')}
      >
        <thead className="sticky top-0 z-10 bg-sunken text-left text-muted text-xs">
          <tr aria-rowindex={1}>
            {columns.map((column, at) => {
              const sign = order?.header === column.header ? order.sign : 0;
              const Arrow = sign > 0 ? ArrowUp : ArrowDown;
              return (
                <th
                  key={column.header}
                  scope="col"
                  aria-sort={sign ? (sign > 0 ? 'ascending' : 'descending') : undefined}
                  className={cn(classes[at], 'h-8 border-b font-medium')}
                >
                  {column.sortBy ? (
                    <button
                      type="button"
                      className="inline-flex items-center gap-1 rounded hover:text-ink"
                      onClick={() => sort(column)}
                    >
                      {column.header}
                      {sign !== 0 && <Arrow aria-hidden className="size-3" />}
                    </button>
                  ) : (
                    <span className={cn(column.unlabelled && 'sr-only')}>{column.header}</span>
                  )}
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          {long && <tr style={{ height: first * ROW_HEIGHT }} />}
          {shown.map((row, index) => (
            <tr
              key={rowKey?.(row) ?? first + index}
              aria-rowindex={first + index + 2}
              className={cn('group hover:bg-sunken has-focus-visible:bg-sunken', onOpen && 'cursor-pointer')}
              onClick={onOpen && ((event) => open(event, row))}
            >
              {columns.map(({ header, cell }, at) => (
                <td key={header} className={cn(classes[at], 'h-9 border-b group-last:border-b-0')}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
          {long && <tr style={{ height: (rows.length - first - shown.length) * ROW_HEIGHT }} />}
        </tbody>
      </table>
    </section>
  );
}
