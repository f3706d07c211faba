// Reads the OpenAPI document into a list of routes.
import type { JsonSchema } from '@osapi/catalog/description.ts';

export type Schema = JsonSchema & { allOf?: Schema[]; writeOnly?: boolean };
type Content = Record<string, { schema: Schema }>;

export interface Parameter {
  name: string;
  in: string;
  required?: boolean;
  description?: string;
  schema: Schema;
  /** Where it is defined, if many routes share it. */
  $ref?: string;
}

export interface Route {
  method: string;
  path: string;
  operationId: string;
  summary: string;
  description: string;
  tags: string[];
  /** Empty for a public route. */
  security?: unknown[];
  parameters: Parameter[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

export interface Api {
  info: { version: string; description: string };
  routes: Route[];
}

/** Puts what each `$ref` names in its place. */
function resolved(value: unknown, whole: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => resolved(item, whole));
  if (typeof value !== 'object' || value === null) return value;
  const steps = '$ref' in value ? String(value.$ref).split('/').slice(1) : undefined;
  const named = steps?.reduce((inner, step) => (inner as Record<string, unknown>)[step], whole) as object | undefined;
  return Object.fromEntries(
    Object.entries({ ...named, ...value }).map(([key, inner]) => [key, resolved(inner, whole)]),
  );
}

export async function fetchApi(): Promise<Api> {
  const response = await fetch('/api/openapi.json');
  if (!response.ok) throw new Error(`/api/openapi.json answered with HTTP status ${response.status}`);
  const whole = await response.json();
  const paths = resolved(whole.paths, whole) as Record<string, Record<string, Route>>;
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, route]) => ({ ...route, path, method: method.toUpperCase() })),
  );
  return { info: whole.info, routes };
}

/** The fields of an object, or of a list's or a map's items. */
export function fieldsOf(schema: Schema): { name: string; required: boolean; schema: Schema }[] {
  const inner = schema.items ?? schema.additionalProperties;
  if (schema.allOf) return schema.allOf.flatMap(fieldsOf);
  if (!schema.properties) return typeof inner === 'object' ? fieldsOf(inner) : [];
  return Object.entries(schema.properties).map(([name, own]) => ({
    name,
    required: Boolean(schema.required?.includes(name)),
    schema: own,
  }));
}

export function typeOf(schema: Schema): string {
  const { type, format, items, anyOf, allOf, additionalProperties: values } = schema;
  if (schema.enum) return schema.enum.join(' | ');
  if (anyOf) return anyOf.map(typeOf).join(' | ');
  if (items) return `list of ${typeOf(items)}`;
  if (typeof values === 'object' && values.type) return `map of ${typeOf(values)}`;
  return allOf ? 'object' : (format ?? type ?? 'any');
}
