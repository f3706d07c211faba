// The OpenAPI 3.1 document, made from the definitions.
import { VERSION } from '../version.ts';
import { type Definition, type Entry, entriesOf, type Shape } from './definition.ts';
import { describe, describeFields, jsonSchemaOf } from './describe.ts';
import { type Description, type FieldDescription, isUpload, type JsonSchema, runsOnHosts } from './description.ts';
import { endpoints } from './endpoints.ts';
import { commonResult, jobOptions, target } from './job-shapes.ts';
import { operations } from './operations.ts';

type Json = Record<string, unknown>;

const ERRORS = {
  400: ['BadRequest', 'The input or the target is not valid'],
  401: ['Unauthorized', 'There is no valid token'],
  403: ['Forbidden', 'The token lacks a permission'],
  404: ['NotFound', 'The thing asked for does not exist'],
  409: ['Conflict', 'The request conflicts with the present state'],
  413: ['TooLarge', 'The input is larger than the limit'],
  503: ['Unavailable', 'The broker is away'],
} as const;
const JOB_ID = { type: 'string', format: 'uuid' };

function ref(section: string, name: string): Json {
  return { $ref: `#/components/${section}/${name}` };
}

function mapValues<T>(record: Record<string, T>, map: (value: T) => unknown): Json {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));
}

/** The catalog's own keywords become extensions, which is the only form that linters accept. */
function standard({ picker, unit, items, properties, additionalProperties, anyOf, ...rest }: JsonSchema): Json {
  const inner = {
    items: items && standard(items),
    properties: properties && mapValues(properties, standard),
    additionalProperties:
      typeof additionalProperties === 'object' ? standard(additionalProperties) : additionalProperties,
    anyOf: anyOf?.map(standard),
    'x-picker': picker,
    'x-unit': unit,
  };
  return { ...rest, ...Object.fromEntries(Object.entries(inner).filter(([, value]) => value !== undefined)) };
}

function outputOf(shape: Shape): Json {
  return standard(jsonSchemaOf(shape, 'output'));
}

function json(schema: Json): Json {
  return { 'application/json': { schema } };
}

/** The schema is that of each event's `data`. */
function eventStream(schema: Json): Json {
  return { 'text/event-stream': { schema } };
}

function parameterOf({ name, in: place, required, schema: { description, ...schema } }: FieldDescription): Json {
  return { name, in: place, required: required || place === 'path', description, schema: standard(schema) };
}

function requestBodyOf(description: Description): Json | undefined {
  const fields = description.fields.filter((field) => field.in === 'body');
  if (!fields.length) return undefined;
  const required = fields.filter((field) => field.required).map(({ name }) => name);
  const properties = fields.map(({ name, schema, secret }) => [
    name,
    { ...standard(schema), ...(secret && { writeOnly: true }) },
  ]);
  const schema = { type: 'object', properties: Object.fromEntries(properties), required, additionalProperties: false };
  return {
    required: required.length > 0,
    content: isUpload(description) ? { 'multipart/form-data': { schema } } : json(schema),
  };
}

function jobResponses(result: Shape, status: number): Json {
  // Only a host that is `ok` is sure to have the operation's own fields.
  const { required: _, ...own } = outputOf(result);
  const common = ref('schemas', 'HostResult');
  const results = { type: 'array', items: Object.keys(result).length ? { allOf: [common, own] } : common };
  const reply = (...required: string[]): Json =>
    json({ type: 'object', properties: { job_id: JOB_ID, results }, required });
  if (status === 202) {
    return {
      202: { description: 'One result for each host, or with `async` only the job id', content: reply('job_id') },
    };
  }
  return {
    [status]: { description: 'One result for each host', content: reply('job_id', 'results') },
    202: ref('responses', 'JobAccepted'),
  };
}

function successesOf({ result }: Definition, description: Description): Json {
  const { status, format } = description;
  if (runsOnHosts(description)) return jobResponses(result, status);
  if (status === 204) return { 204: { description: 'Done' } };
  const schema = outputOf(result);
  if (format === 'events') return { [status]: { description: 'Server-sent events', content: eventStream(schema) } };
  if (format !== 'items') return { [status]: { description: 'The reply', content: json(schema) } };
  const properties = { total_items: { type: 'integer' }, items: { type: 'array', items: schema } };
  const content = json({ type: 'object', properties, required: Object.keys(properties) });
  return { [status]: { description: 'Every item. With `Accept: application/jsonl`, one on each line', content } };
}

function errorsOf(description: Description): Json {
  const { permission, method, path, fields } = description;
  const onHosts = runsOnHosts(description);
  const applies: Record<string, boolean> = {
    401: permission !== 'public',
    403: permission !== 'public' && permission !== 'token',
    404: onHosts ? method === 'GET' || method === 'PUT' : path.includes('{'),
    // A controller's keys are there only with PKI on.
    409: onHosts || method !== 'GET' || path.startsWith('/api/controller/'),
    413: fields.some((field) => field.in === 'body'),
  };
  const errors = Object.entries(ERRORS).filter(([status]) => applies[status] ?? true);
  return Object.fromEntries(errors.map(([status, [name]]) => [status, ref('responses', name)]));
}

function accessOf({ permission }: Description): string {
  if (permission === 'public') return 'Needs no token.';
  return permission === 'token' ? 'Needs any valid token.' : `Needs the permission \`${permission}\`.`;
}

function operationOf(definition: Definition, description: Description): Json {
  const { name, summary, service, permission, fields } = description;
  const own = fields.filter((field) => field.in !== 'body').map(parameterOf);
  const options = Object.keys(jobOptions).map((option) => ref('parameters', option));
  const parameters = runsOnHosts(description) ? [ref('parameters', 'target'), ...own, ...options] : own;
  // Every route that takes the job options submits a job.
  const submits = runsOnHosts(description) || Object.keys(jobOptions).every((option) => option in definition.input);
  return {
    operationId: name,
    summary,
    description: accessOf(description),
    tags: [service],
    ...(permission === 'public' && { security: [] }),
    parameters: submits ? [...parameters, ref('parameters', 'idempotency_key')] : parameters,
    requestBody: requestBodyOf(description),
    responses: { ...successesOf(definition, description), ...errorsOf(description) },
  };
}

function pathsOf(entries: Entry<Definition>[]): Json {
  const paths: Record<string, Json> = {};
  for (const entry of entries) {
    const description = describe(entry);
    const operation = operationOf(entry.definition, description);
    const aliases = ('aliases' in entry.definition && entry.definition.aliases) || [];
    for (const [index, path] of [description.path, ...aliases].entries()) {
      const operationId = index ? `${description.name}.alias${index}` : description.name;
      paths[path] = { ...paths[path], [description.method.toLowerCase()]: { ...operation, operationId } };
    }
  }
  return paths;
}

function components(): Json {
  const shared = describeFields({ target, ...jobOptions }, (name) => (name === 'target' ? 'path' : 'query'));
  const parameters = Object.fromEntries(shared.map((field) => [field.name, parameterOf(field)]));
  const errors = Object.values(ERRORS).map(([name, description]) => [
    name,
    { description, content: json(ref('schemas', 'Error')) },
  ]);
  return {
    securitySchemes: { bearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } },
    parameters: {
      ...parameters,
      target: { ...parameters.target, name: 'hostname' },
      idempotency_key: {
        name: 'Idempotency-Key',
        in: 'header',
        description: 'A repeat from the same caller gives the first job, and starts no other',
        schema: { type: 'string' },
      },
    },
    schemas: {
      Error: {
        type: 'object',
        properties: { error: { type: 'string', description: 'A sentence that names the cause' } },
        required: ['error'],
      },
      HostResult: outputOf(commonResult),
    },
    responses: {
      JobAccepted: {
        description: 'With `async` or `queue_for`: the job is stored',
        content: json({ type: 'object', properties: { job_id: JOB_ID }, required: ['job_id'] }),
      },
      ...Object.fromEntries(errors),
    },
  };
}

export function openApiDocument(): Json {
  const entries = [...entriesOf<Definition>(operations), ...entriesOf<Definition>(endpoints)];
  const services = [...new Set(entries.map(({ service }) => service))].sort();
  return {
    openapi: '3.1.0',
    info: {
      title: 'OSAPI',
      version: VERSION,
      description:
        'Manages a fleet of Linux hosts. Below `/api/node/{hostname}`, `hostname` is a target, and a request runs a ' +
        'job on the hosts that it reaches. With `Accept: text/event-stream` those routes answer with the events of ' +
        '`/api/job/{id}/events`.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: '/' }],
    security: [{ bearer: [] }],
    tags: services.map((name) => ({ name, description: `The SDK's \`client.${name}\`` })),
    paths: pathsOf(entries),
    components: components(),
  };
}
