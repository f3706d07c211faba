import { fieldsOf, type Route, type Schema } from './document.ts';

function sample(name: string, schema: Schema): unknown {
  if (schema.items) return [sample(name, schema.items)];
  if (schema.type === 'object') {
    const required = fieldsOf(schema).filter((field) => field.required);
    return Object.fromEntries(required.map((field) => [field.name, sample(field.name, field.schema)]));
  }
  if (schema.type === 'integer' || schema.type === 'number') return schema.minimum ?? 1;
  return schema.type === 'boolean' ? false : (schema.enum?.[0] ?? name.toUpperCase());
}

/** A curl command with the required fields. What is in capitals is for the reader to fill in. */
export function exampleOf({ method, path, security, requestBody }: Route): string {
  const address = location.origin + path.replace(/\{(\w+)\}/g, (_, name: string) => name.toUpperCase());
  const { 'application/json': json, 'multipart/form-data': form } = requestBody?.content ?? {};
  const parts = fieldsOf(form?.schema ?? {}).filter(({ required }) => required);
  return [
    `curl ${method === 'GET' ? '' : `-X ${method} `}${address}`,
    ...(security?.length === 0 ? [] : ['-H "Authorization: Bearer $TOKEN"']),
    ...(json ? ["-H 'Content-Type: application/json'", `-d '${JSON.stringify(sample('', json.schema))}'`] : []),
    ...parts.map(({ name, schema }) => `-F ${name}=${schema.format === 'binary' ? '@' : ''}${name.toUpperCase()}`),
  ].join(' \\\n  ');
}
