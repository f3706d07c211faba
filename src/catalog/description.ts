// A definition as plain data. The SDK, the CLI and the dashboard work from this, so they load no schemas.
import type { Command, Method } from './definition.ts';
import type { Permission } from './permissions.ts';

export interface JsonSchema {
  type?: 'string' | 'integer' | 'number' | 'boolean' | 'array' | 'object';
  description?: string;
  default?: unknown;
  enum?: string[];
  format?: string;
  pattern?: string;
  minimum?: number;
  maximum?: number;
  items?: JsonSchema;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | boolean;
  anyOf?: JsonSchema[];
  /** What the dashboard offers for the field. */
  picker?: 'object' | 'container' | 'target';
  unit?: 'bytes';
}

export interface FieldDescription {
  name: string;
  in: 'path' | 'query' | 'body';
  required: boolean;
  secret: boolean;
  schema: JsonSchema;
}

export interface Description {
  name: string;
  kind: 'query' | 'change' | 'endpoint' | 'feed';
  /** The SDK calls it as `client[service][verb]`. */
  service: string;
  verb: string;
  summary: string;
  method: Method;
  /** The whole path. On a host operation, `{hostname}` is the target. */
  path: string;
  status: number;
  permission: Permission | 'public' | 'token';
  fields: FieldDescription[];
  commands: (Command & Required<Pick<Command, 'tables'>>)[];
  destructive?: boolean;
  runsProgram?: boolean;
  format?: 'events' | 'items';
}

export interface Manifest {
  definitions: Description[];
  jobOptions: FieldDescription[];
}

export const NODE_PATH = '/api/node/{hostname}';

export function runsOnHosts({ kind }: Description): boolean {
  return kind === 'query' || kind === 'change';
}

export function isUpload({ fields }: Description): boolean {
  return fields.some(({ schema }) => schema.format === 'binary');
}

/** Reads the text of a query parameter or flag as its schema's type. Text that does not fit stays, for validation to name. */
export function fromText(text: string, schema: JsonSchema): unknown {
  if (schema.type === 'boolean') return text === 'true' || text === 'false' ? text === 'true' : text;
  if (schema.type === 'integer' || schema.type === 'number') return /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
  return text;
}
