// Stacks as YAML.
import { stringify } from 'yaml';
import { jsonSchemaOf } from '../catalog/describe.ts';
import { fromText, type JsonSchema } from '../catalog/description.ts';
import { type Block, blockShape, type Stack, stackShape } from '../catalog/endpoints/stack.ts';
import { data, type Given, UsageError } from '../config/setting.ts';
import { parseYaml } from '../config/yaml-values.ts';
import { decodeText } from '../text/decode.ts';
import { messageOf } from '../text/phrases.ts';
import { blockAction } from './actions.ts';
import { checkStack, InvalidStack, inBlock, isMap, type Path, type Problem } from './check.ts';
import { noSource, type Sources } from './sources.ts';

export interface ReadOptions {
  /** For error messages. */
  file?: string;
  /** Gives the content of a block's `source`, or throws an error that names it. Without it, a source is a problem. */
  readSource?(path: string): Promise<Uint8Array<ArrayBuffer>>;
  /** Default: `checkStack`. */
  check?(stack: unknown): Problem[];
}

/** How the YAML reader says where something is, when it is given no file name. */
const PLACED = /^:(\d+): (.*)$/s;
const STACK = jsonSchemaOf(stackShape, 'input');
const BLOCK = STACK.properties?.blocks?.items;

/** A block's schema, with that of its own operation under `with`. */
function blockSchema(block: Map<string, Given>): JsonSchema {
  const text = (key: string): string | undefined => block.get(key)?.value?.toString();
  const fields = blockAction({ op: text('op'), ensure: text('ensure') })?.fields ?? [];
  const properties = Object.fromEntries(fields.map(({ name, schema }) => [name, schema]));
  return { properties: { ...BLOCK?.properties, with: { properties } } };
}

/** The field's type decides what its text means, so that `0644` and `2.30` stay as written where text is wanted. */
function typed(given: Given, schema: JsonSchema | boolean | undefined): unknown {
  if (typeof schema !== 'object' || !(schema.type ?? schema.properties ?? schema.anyOf)) return data(given);
  const { value } = given;
  if (value === null) return schema.properties && !schema.type ? {} : null;
  if (Array.isArray(value)) return value.map((item) => typed(item, schema.items));
  if (value instanceof Map) {
    const { properties = {}, additionalProperties } = schema === BLOCK ? blockSchema(value) : schema;
    const schemaOf = (key: string): JsonSchema | boolean | undefined =>
      Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
    return Object.fromEntries([...value].map(([key, inner]) => [key, typed(inner, schemaOf(key))]));
  }
  if (schema.type === 'boolean' && /^(true|yes|on|false|no|off)$/i.test(value)) return /^(true|yes|on)$/i.test(value);
  if (!schema.anyOf) return fromText(value, schema);
  return schema.anyOf.every(({ type }) => type === 'string') ? value : data(given);
}

/** The line of the deepest part of the path that the file has. */
function lineOf({ value, where }: Given, [key, ...rest]: Path): number {
  const line = Number(PLACED.exec(where)?.[1]);
  if (key === undefined || value === null || typeof value === 'string') return line;
  const inner = value instanceof Map ? value.get(String(key)) : value[Number(key)];
  return inner ? lineOf(inner, rest) : line;
}

function parse(content: string | Uint8Array, file: string): Given {
  try {
    return parseYaml(decodeText(typeof content === 'string' ? new TextEncoder().encode(content) : content), '');
  } catch (error) {
    const [, line, message] = (error instanceof UsageError && PLACED.exec(error.message)) || [];
    const problem = message ? { line: Number(line), message } : { message: `cannot read ${file}: ${messageOf(error)}` };
    throw new InvalidStack([{ path: [], ...problem }], file);
  }
}

/** Takes YAML or JSON. Throws `InvalidStack` with every problem that it finds, in the order of their lines. */
export async function readStack(
  content: string | Uint8Array,
  { file = 'stack', readSource = noSource, check = checkStack }: ReadOptions = {},
): Promise<{ stack: Stack; sources: Sources }> {
  const given = parse(content, file);
  const stack = typed(given, STACK);
  const problems = check(stack);
  const sources = new Map<string, Uint8Array<ArrayBuffer>>();
  for (const [index, block] of (isMap(stack) && Array.isArray(stack.blocks) ? stack.blocks : []).entries()) {
    const source = isMap(block) && block.source;
    if (typeof source !== 'string' || sources.has(source)) continue;
    try {
      sources.set(source, await readSource(source));
    } catch (error) {
      const message = messageOf(error);
      problems.push(inBlock(index, block, { path: ['source'], message }));
    }
  }
  if (!problems.length) return { stack: stack as Stack, sources };
  const placed = problems.map((problem) => ({ ...problem, line: lineOf(given, problem.path) }));
  throw new InvalidStack(
    placed.sort((a, b) => a.line - b.line),
    file,
  );
}

function inOrder<Value extends Stack | Block>(value: Value, shape: object): object {
  return { ...Object.fromEntries(Object.keys(shape).map((key) => [key, undefined])), ...value };
}

export function writeStack(stack: Stack): string {
  const blocks = stack.blocks.map((block) => inOrder(block, blockShape));
  return stringify({ ...inOrder(stack, stackShape), blocks }, { aliasDuplicateObjects: false, lineWidth: 0 });
}
