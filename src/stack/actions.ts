// What a block's `op` or `ensure` stands for in the catalog.
import type { Operation } from '../catalog/definition.ts';
import type { Description, FieldDescription } from '../catalog/description.ts';
import type { Block } from '../catalog/endpoints/stack.ts';
import { manifest } from '../catalog/manifest.ts';
import { operationsByName } from '../catalog/operations.ts';
import type { Input } from '../catalog/validate.ts';

export interface Action {
  /** For `ensure`, the create and then the update. */
  operations: Description[];
  /** What the block's `with` may hold. */
  fields: FieldDescription[];
  /** The field that a `source` fills, if the block can have one. */
  objectField?: string;
}

/** One operation with its share of a block's input. */
export interface Call {
  operation: Operation;
  input: Input;
}

/** The names that have both a `.create` and an `.update`, such as `node.sysctl`. */
export function ensurable(): string[] {
  const stems = [...operationsByName.keys()].flatMap((name) => /^(.+)\.create$/.exec(name)?.[1] ?? []);
  return stems.filter((stem) => operationsByName.has(`${stem}.update`));
}

/** `undefined` where the block names nothing that the catalog has. */
export function blockAction({ op, ensure }: Pick<Block, 'op' | 'ensure'>): Action | undefined {
  const names = op === undefined ? [`${ensure}.create`, `${ensure}.update`] : [op];
  if (!names.every((name) => operationsByName.has(name))) return undefined;
  const operations = names.flatMap((wanted) => manifest.definitions.filter(({ name }) => name === wanted));
  const fields = operations
    .flatMap((operation) => operation.fields)
    .filter((field, index, all) => all.findIndex(({ name }) => name === field.name) === index);
  return { operations, fields, objectField: fields.find(({ schema }) => schema.picker === 'object')?.name };
}

/** An update is left out when the block gives it nothing but the thing's name. */
export function callsOf({ operations }: Action, input: Input): Call[] {
  return operations.flatMap(({ name, fields }, index) => {
    const given = fields.filter((field) => input[field.name] !== undefined);
    const operation = operationsByName.get(name);
    if (!operation || (index > 0 && given.every((field) => field.in === 'path'))) return [];
    return { operation, input: Object.fromEntries(given.map((field) => [field.name, input[field.name]])) };
  });
}

/** The block, with a stored object in place of its `source`. */
export function withObject({ source: _, ...block }: Block, object: string): Block {
  const field = blockAction(block)?.objectField;
  return field ? { ...block, with: { ...block.with, [field]: object } } : block;
}
