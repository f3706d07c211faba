// docs/reference/api.md, from the catalog.
import { type Definition, type Entry, entriesOf, type Shape } from '../../src/catalog/definition.ts';
import { describe, jsonSchemaOf } from '../../src/catalog/describe.ts';
import { type FieldDescription, type JsonSchema, runsOnHosts } from '../../src/catalog/description.ts';
import { endpoints } from '../../src/catalog/endpoints.ts';
import { commonResult } from '../../src/catalog/job-shapes.ts';
import { manifest } from '../../src/catalog/manifest.ts';
import { operations } from '../../src/catalog/operations.ts';
import { code, linkTo, page, prose, table } from './markdown.ts';

const ACCESS: Record<string, string> = { public: 'none: it is public', token: 'any valid token' };

function typeOf(schema: JsonSchema): string {
  const { type = 'any', format, items, anyOf, additionalProperties: values, minimum, maximum, unit } = schema;
  if (schema.enum) return schema.enum.map(code).join(', ');
  if (anyOf) return [...new Set(anyOf.map(typeOf))].join(' or ');
  if (items) return `list of ${typeOf(items)}`;
  if (typeof values === 'object' && values.type) return `map of ${typeOf(values)}`;
  const range = [minimum !== undefined && `from ${minimum}`, maximum !== undefined && `to ${maximum}`];
  return [format ?? type, ...range, unit && `(${unit})`].filter(Boolean).join(' ');
}

/** A field, and the fields inside it: `disks`, `disks[].name`. */
function flatten(path: string, schema: JsonSchema): [string, JsonSchema][] {
  const values = typeof schema.additionalProperties === 'object' ? schema.additionalProperties : undefined;
  const step = schema.items ? '[]' : values?.properties ? '.*' : '';
  const inner = Object.entries(schema.items?.properties ?? values?.properties ?? schema.properties ?? {});
  return [[path, schema], ...inner.flatMap(([name, field]) => flatten(`${path}${step}.${name}`, field))];
}

function inputTable(fields: FieldDescription[]): string {
  const rows = fields.flatMap((field) =>
    flatten(field.name, field.schema).map(([path, schema], depth) => {
      const remarks = [
        !depth && field.required && 'Required',
        !depth && field.secret && 'Secret',
        schema.default !== undefined && `Default: ${code(JSON.stringify(schema.default))}`,
      ];
      return [code(path), field.in, typeOf(schema), prose([schema.description, ...remarks].filter(Boolean).join('. '))];
    }),
  );
  return table(['Input', 'In', 'Type', 'Meaning'], rows);
}

function resultTable(heading: string, result: Shape): string {
  const [, ...fields] = flatten('', jsonSchemaOf(result, 'output'));
  const rows = fields.map(([path, schema]) => [code(path.slice(1)), typeOf(schema), prose(schema.description ?? '')]);
  return table([heading, 'Type', 'Meaning'], rows);
}

function sectionOf(entry: Entry<Definition>): string[] {
  const description = describe(entry);
  const { name, method, path, status, permission, service, verb, commands, format } = description;
  const aliases = ('aliases' in entry.definition && entry.definition.aliases) || [];
  const facts = [
    `Route: ${[path, ...aliases].map((each) => code(`${method} ${each}`)).join(' or ')}, which answers ${status}`,
    `Permission: ${ACCESS[permission] ?? code(permission)}`,
    `SDK: ${code(`client.${service}.${verb}`)}`,
    ...commands.map(({ words, when }) => `CLI: ${code(`osapi client ${words}${when ? ` --${when}` : ''}`)}`),
  ];
  const reply = { events: 'Each event', items: 'Each item', none: runsOnHosts(description) ? 'Each result' : 'Reply' };
  return [
    `### ${name}`,
    `${prose(description.summary)}.`,
    facts.map((fact) => `- ${fact}`).join('\n'),
    inputTable(description.fields),
    resultTable(reply[format ?? 'none'], entry.definition.result),
  ];
}

export function apiPage(): string {
  const entries = [...entriesOf<Definition>(operations), ...entriesOf<Definition>(endpoints)];
  const services = [...new Set(entries.map(({ service }) => service))].sort();
  const within = (name: string): Entry<Definition>[] => entries.filter(({ service }) => service === name);
  const index = services.map((name) => [
    linkTo(name),
    within(name)
      .map(({ verb, definition }) => linkTo(definition.name, verb))
      .join(', '),
  ]);
  return page('API reference', [
    'Every route and field. [openapi.json](openapi.json) says the same in OpenAPI 3.1, and the controller serves it ' +
      'at `/api/openapi.json`. Send a token as `Authorization: Bearer <token>`. An error is `{"error": "<sentence>"}`.',
    table(['Service', 'Operations'], index),
    '## Jobs',
    'A route below `/api/node/{hostname}` runs a job on the hosts that the [target](../targets.md) `{hostname}` ' +
      'reaches. It takes these options, and an `Idempotency-Key` header.',
    inputTable(manifest.jobOptions),
    'It answers `{job_id, results}` with one result for each host, or with `async` 202 and `{job_id}`. With ' +
      `\`Accept: text/event-stream\` it answers with the events of ${linkTo('job.events')}. Every result has these ` +
      "fields, and one that is `ok` has the operation's own too.",
    resultTable('Each result', commonResult),
    ...services.flatMap((name) => [`## ${name}`, ...within(name).flatMap(sectionOf)]),
  ]);
}
