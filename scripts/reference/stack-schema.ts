// The JSON Schema that lets an editor complete and check a stack file.
import { jsonSchemaOf } from '../../src/catalog/describe.ts';
import type { JsonSchema } from '../../src/catalog/description.ts';
import { stackShape } from '../../src/catalog/endpoints/stack.ts';
import { operationsByName } from '../../src/catalog/operations.ts';
import { blockAction, ensurable } from '../../src/stack/actions.ts';

/** An editor reads `0644` as a number where a stack reads text, and any text may hold a fact reference. */
function forEditors(schema: JsonSchema): object {
  const {
    picker: _picker,
    unit: _unit,
    format: _format,
    pattern: _pattern,
    items,
    properties,
    anyOf,
    ...rest
  } = schema;
  return {
    ...rest,
    ...(rest.type === 'string' && !rest.enum && { type: ['string', 'number', 'boolean'] }),
    ...(items && { items: forEditors(items) }),
    ...(anyOf && { anyOf: anyOf.map(forEditors) }),
    ...(properties && { properties: propertiesOf(Object.entries(properties)), additionalProperties: false }),
  };
}

function propertiesOf(entries: [string, JsonSchema][]): Record<string, object> {
  return Object.fromEntries(entries.map(([name, schema]) => [name, forEditors(schema)]));
}

function inputRule(key: 'op' | 'ensure', value: string): object {
  const { fields = [], objectField } = blockAction({ [key]: value }) ?? {};
  const required = fields.filter((field) => field.required && field.name !== objectField).map(({ name }) => name);
  const properties = Object.fromEntries(fields.map(({ name, schema }) => [name, schema]));
  return {
    if: { properties: { [key]: { const: value } }, required: [key] },
    // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
    then: {
      properties: { with: forEditors({ properties, required }), ...(!objectField && { source: false }) },
      required: required.length ? ['with'] : [],
    },
  };
}

export function stackSchema(): object {
  const { properties: { blocks, ...others } = {}, ...stack } = jsonSchemaOf(stackShape, 'input');
  const { op, ensure, ...common } = blocks?.items?.properties ?? {};
  const choices = { op: [...operationsByName.keys()], ensure: ensurable() };
  const block = {
    ...forEditors({
      ...blocks?.items,
      properties: { ...common, op: { ...op, enum: choices.op }, ensure: { ...ensure, enum: choices.ensure } },
    }),
    oneOf: [{ required: ['op'] }, { required: ['ensure'] }],
    allOf: (['op', 'ensure'] as const).flatMap((key) => choices[key].map((value) => inputRule(key, value))),
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'OSAPI stack',
    ...stack,
    properties: { ...propertiesOf(Object.entries(others)), blocks: { ...blocks, items: block } },
    additionalProperties: false,
  };
}
