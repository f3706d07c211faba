// Turns a call into the path, query and body that its description asks for.
import { type Description, isUpload, NODE_PATH, runsOnHosts } from '../catalog/description.ts';
import { manifest } from '../catalog/manifest.ts';
import { InputError } from './errors.ts';
import type { CallOptions } from './types.ts';

export interface Call {
  description: Description;
  target?: string;
  input?: object;
  options?: CallOptions;
}

export interface Encoded {
  /** With its query. */
  path: string;
  headers: Record<string, string>;
  body?: string | Blob;
}

type Entries = [string, unknown][];

/** An empty or dotted segment would make the path name another route. */
function segment(name: string, value: unknown): string {
  if (value === undefined || value === null) throw new InputError(`${name} is required`);
  if (typeof value === 'object') throw new InputError(`${name} must be text`);
  if (value === '') throw new InputError(`${name} must not be empty`);
  if (value === '.' || value === '..') throw new InputError(`${name} cannot be "${value}"`);
  return encodeURIComponent(String(value));
}

function pathOf({ description, target }: Call, input: Record<string, unknown>): string {
  const prefix = runsOnHosts(description) ? NODE_PATH : '';
  const rest = description.path.slice(prefix.length).replace(/\{(\w+)\}/g, (_, name) => segment(name, input[name]));
  // A file named "stale" has the path of file.stale, whose reply would pass for the file's.
  const other = manifest.definitions.find(
    ({ method, path }) => method === description.method && path === prefix + rest,
  );
  if (other && other !== description)
    throw new InputError(`that name cannot be asked for, as its path is that of ${other.name}`);
  return prefix.replace('{hostname}', () => segment('the target', target)) + rest;
}

function queryOf(entries: Entries): string {
  const pairs = entries.flatMap(([name, value]) =>
    [value].flat().map((item) => `${encodeURIComponent(name)}=${encodeURIComponent(String(item))}`),
  );
  return pairs.length ? `?${pairs.join('&')}` : '';
}

/** A Blob made of Blobs reads them only as it is sent. The file comes last, so the server knows its name first. */
function multipart({ fields }: Description, entries: Entries): Omit<Encoded, 'path'> {
  const boundary = `osapi-${crypto.getRandomValues(new Uint32Array(4)).join('')}`;
  const isFile = (name: string): boolean =>
    fields.some((field) => field.name === name && field.schema.format === 'binary');
  const parts = entries
    .toSorted(([a], [b]) => Number(isFile(a)) - Number(isFile(b)))
    .flatMap(([name, value]) => [
      `--${boundary}\r\nContent-Disposition: form-data; name="${encodeURIComponent(name)}"`,
      isFile(name) ? '; filename="upload"\r\nContent-Type: application/octet-stream\r\n\r\n' : '\r\n\r\n',
      isFile(name) ? (value as Blob) : String(value),
      '\r\n',
    ]);
  return {
    headers: { 'content-type': `multipart/form-data; boundary=${boundary}` },
    body: new Blob([...parts, `--${boundary}--\r\n`]),
  };
}

function bodyOf(description: Description, entries: Entries): Omit<Encoded, 'path'> {
  if (isUpload(description)) return multipart(description, entries);
  return { headers: { 'content-type': 'application/json' }, body: JSON.stringify(Object.fromEntries(entries)) };
}

function given(values: object): Entries {
  return Object.entries(values).filter(([, value]) => value !== undefined);
}

/** Unknown fields and options are sent too: the server refuses them by name, so a misspelt `dry_run` changes nothing. */
export function encode(call: Call): Encoded {
  const { description, input = {}, options = {} } = call;
  const {
    signal: _signal,
    onEvent: _onEvent,
    idempotency_key,
    ...jobOptions
  } = options as CallOptions & { onEvent?: unknown };
  const hasBody = description.fields.some((field) => field.in === 'body');
  const placed = (place: string): Entries =>
    given(input).filter(
      ([name]) =>
        place === (description.fields.find((field) => field.name === name)?.in ?? (hasBody ? 'body' : 'query')),
    );
  const path = pathOf(call, { ...input }) + queryOf([...placed('query'), ...given(jobOptions)]);
  const { headers, body } = hasBody ? bodyOf(description, placed('body')) : { headers: {}, body: undefined };
  return {
    path,
    body,
    headers: { ...headers, ...(idempotency_key !== undefined && { 'idempotency-key': idempotency_key }) },
  };
}
