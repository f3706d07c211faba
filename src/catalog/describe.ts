// Turns definitions into descriptions.
import { z } from 'zod';
import {
  type Command,
  type Definition,
  type Entry,
  isOperation,
  type Method,
  type Shape,
  type Table,
} from './definition.ts';
import { type Description, type FieldDescription, type JsonSchema, NODE_PATH } from './description.ts';

export function jsonSchemaOf(shape: Shape, io: 'input' | 'output'): JsonSchema {
  const { $schema: _, ...schema } = z.toJSONSchema(z.object(shape), {
    io,
    unrepresentable: 'any',
    override: ({ jsonSchema }) => {
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.format === 'starts_with') delete jsonSchema.format;
      // Later releases add result fields, and a host that runs one may already send them.
      if (io === 'output' && jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
      if (jsonSchema.format || jsonSchema.pattern?.includes('\\p{')) delete jsonSchema.pattern;
      delete jsonSchema.propertyNames;
    },
  });
  return schema as JsonSchema;
}

export function describeFields(
  shape: Shape,
  place: (name: string) => FieldDescription['in'],
  secrets: readonly string[] = [],
): FieldDescription[] {
  const { properties = {}, required = [] } = jsonSchemaOf(shape, 'input');
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: place(name),
    required: required.includes(name),
    secret: secrets.includes(name),
    schema,
  }));
}

function columnsOf(schema: JsonSchema, path = ''): string[] {
  if (!schema.properties) return [`${path || '.'}${schema.unit ? `:${schema.unit}` : ''}`];
  return Object.entries(schema.properties).flatMap(([name, inner]) =>
    columnsOf(inner, path ? `${path}.${name}` : name),
  );
}

/** A result that is one list gets a row per item. Any other gets a column per field. */
function defaultTable(result: Shape): Table {
  const schema = jsonSchemaOf(result, 'output');
  const [only, ...others] = Object.entries(schema.properties ?? {}).filter(([name]) => name !== 'total');
  if (!only?.[1].items || others.length) return { columns: columnsOf(schema) };
  const [rows, { items }] = only;
  return { rows, columns: items.properties ? columnsOf(items) : [`${rows.toUpperCase()}=.`] };
}

export function describe({ service, verb, definition }: Entry<Definition>): Description {
  const { name, kind, summary, permission, status = 200, inQuery, inBody } = definition;
  const [method, route] = definition.route.split(' ') as [Method, string];
  const place = (field: string): FieldDescription['in'] => {
    if (route.includes(`{${field}}`)) return 'path';
    if (inBody?.includes(field)) return 'body';
    return inQuery?.includes(field) || method === 'GET' || method === 'DELETE' ? 'query' : 'body';
  };
  const commands: Command[] = [definition.cli ?? []].flat();
  return {
    name,
    kind,
    service,
    verb,
    summary,
    method,
    path: isOperation(definition) ? NODE_PATH + route.replace(/^\/$/, '') : route,
    status,
    permission,
    fields: describeFields(definition.input, place, definition.secrets),
    commands: commands.map((command) => ({ ...command, tables: command.tables ?? [defaultTable(definition.result)] })),
    ...(definition.kind === 'change' && { destructive: definition.destructive, runsProgram: definition.runsProgram }),
    ...(definition.kind === 'feed' && { format: definition.format }),
  };
}
