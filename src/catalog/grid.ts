// Reads a reply through the catalog's table descriptions, for the CLI and the dashboard alike.
import { formatDuration } from '../text/duration.ts';
import { formatBytes } from '../text/phrases.ts';
import type { Table } from './definition.ts';

export interface Grid {
  headers: string[];
  rows: string[][];
  /** It describes one thing, so it turns vertical when wide, even in a pipe. A list there keeps a line for each row. */
  isRecord?: boolean;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** A path that meets a list goes on in each of its items. */
function valueAt(value: unknown, [key, ...rest]: string[]): unknown {
  if (key === undefined) return value;
  if (Array.isArray(value)) return value.map((item) => valueAt(item, [key, ...rest]));
  return isObject(value) ? valueAt(value[key], rest) : undefined;
}

function keysOf(path: string): string[] {
  return path.split('.').filter(Boolean);
}

function localTime(date: Date): string {
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}

function formatted(value: unknown, format?: string): string | undefined {
  if (typeof value === 'number' && format === 'bytes') return formatBytes(value);
  if (typeof value === 'number' && format === 'percent') return `${Number(value.toFixed(1))}%`;
  if (typeof value !== 'string') return undefined;
  if (format === 'short') return value.replace(/^sha256:/, '').slice(0, 12);
  const time = format ? Date.parse(value) : Number.NaN;
  if (Number.isNaN(time)) return undefined;
  if (format === 'time') return localTime(new Date(time));
  const seconds = Math.round((Date.now() - time) / 1000);
  return seconds > 0 ? formatDuration(seconds * 1000) : '0s';
}

function cellOf(value: unknown, format?: string): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  const inner = (item: unknown): string => (isObject(item) ? JSON.stringify(item) : String(item).trimEnd());
  if (Array.isArray(value)) return value.map((item) => formatted(item, format) ?? inner(item)).join(', ');
  if (!isObject(value)) return formatted(value, format) ?? String(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return entries.map(([key, item]) => `${key}=${inner(item)}`).join(', ');
}

function parseColumn(column: string): { header: string; keys: string[]; format?: string } {
  const [, header, path = '', format] = /^(?:([^=]*)=)?([^:]*)(?::(\w+))?$/.exec(column) ?? [];
  const keys = keysOf(path);
  return { header: header ?? (keys.at(-1) ?? 'value').replaceAll('_', ' ').toUpperCase(), keys, format };
}

/** An entry of a map has its name in `key`. */
function itemsOf({ rows, where = {} }: Table, reply: unknown): unknown[] {
  if (!rows) return [reply];
  const found = valueAt(reply, keysOf(rows));
  const entries = isObject(found) ? Object.entries(found) : [];
  const items = Array.isArray(found)
    ? found
    : entries.map(([key, value]) => ({ key, ...(isObject(value) ? value : { value }) }));
  return items.filter((item) =>
    Object.entries(where).every(([path, wanted]) => valueAt(item, keysOf(path)) === wanted),
  );
}

export function gridOf(table: Table, reply: unknown): Grid {
  const columns = table.columns.map(parseColumn);
  const blank = table.keepsEmpty ? '-' : '';
  return {
    headers: columns.map(({ header }) => header),
    rows: itemsOf(table, reply).map((item) =>
      columns.map(({ keys, format }) => cellOf(valueAt(item, keys), format) || blank),
    ),
    isRecord: !table.rows,
  };
}
