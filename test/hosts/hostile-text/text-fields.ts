// Finds every place in an operation's input that takes text, at any depth.

import type { Operation } from '../../../src/catalog/definition.ts';
import { jsonSchemaOf } from '../../../src/catalog/describe.ts';
import type { JsonSchema } from '../../../src/catalog/description.ts';
import { type Input, validate } from '../../../src/catalog/validate.ts';

export interface TextField {
  /** Such as `name`, `routes.via` or `vars`. A list's last item stands for them all, and so does a map's. */
  path: string;
  /** What the sample has there, if anything. */
  valid?: string;
  /** The sample, with other text in that place. */
  with(text: string): Input;
}

function fieldsIn(schema: JsonSchema, value: unknown, path: string, put: (value: unknown) => Input): TextField[] {
  if (schema.anyOf) return schema.anyOf.flatMap((branch) => fieldsIn(branch, value, path, put));
  if (schema.type === 'array') {
    const items = (value ?? []) as unknown[];
    return fieldsIn(schema.items ?? {}, items.at(-1), path, (item) => put([...items.slice(0, -1), item]));
  }
  if (schema.type === 'object') {
    const object = (value ?? {}) as Input;
    const inner = (key: string, schema: JsonSchema, path: string): TextField[] =>
      fieldsIn(schema, object[key], path, (value) => put({ ...object, [key]: value }));
    if (schema.properties) {
      return Object.entries(schema.properties).flatMap(([key, field]) =>
        inner(key, field, path ? `${path}.${key}` : key),
      );
    }
    const key = Object.keys(object).at(-1);
    const values = typeof schema.additionalProperties === 'object' ? schema.additionalProperties : {};
    const keys = { path: `${path}.key`, valid: key, with: (text: string) => put({ [text]: object[key ?? ''] }) };
    return [keys, ...inner(key ?? '', values, path)];
  }
  // A schema with no type takes anything, text included.
  if (schema.type && schema.type !== 'string') return [];
  return [{ path, valid: typeof value === 'string' ? value : undefined, with: put }];
}

/** Throws unless the samples are valid, and between them fill every text field. */
export function textFields(operation: Operation, samples: Input[]): TextField[] {
  const schema = jsonSchemaOf(operation.input, 'input');
  const found = samples.flatMap((sample) => {
    validate(operation, sample);
    return fieldsIn(schema, sample, '', (input) => input as Input);
  });
  return [...new Set(found.map(({ path }) => path))].map((path) => {
    const field = found.find((field) => field.path === path && field.valid !== undefined);
    if (!field) throw new Error(`no sample of ${operation.name} has text in ${path}`);
    return field;
  });
}
