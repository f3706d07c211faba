// A field of the catalog as a flag: how it is declared, and how its text becomes a value.
import { type Command, Option } from 'commander';
import type { Flag } from '../catalog/definition.ts';
import { type FieldDescription, fromText, type JsonSchema } from '../catalog/description.ts';
import { UsageError } from '../config/setting.ts';
import { splitList } from '../text/list.ts';
import { quote } from '../text/phrases.ts';
import { gather } from './arguments.ts';

export type Spellings = Record<string, string | Flag | undefined>;

export interface FieldFlag extends Flag {
  name: string;
  field: FieldDescription;
}

export function flagsOf(fields: readonly FieldDescription[], spellings: Spellings = {}): FieldFlag[] {
  return fields.map((field) => {
    const given = spellings[field.name];
    const flag = typeof given === 'string' ? { name: given } : given;
    const dashed = field.name.replace(/_|(?=[A-Z])/g, '-').toLowerCase();
    return { ...flag, name: flag?.name ?? dashed, field };
  });
}

function placeholderOf({ type, format, picker }: JsonSchema): string {
  if (type === 'boolean') return '';
  if (format === 'binary') return '<file>';
  if (picker === 'target') return '<target>';
  const known: Record<string, string> = {
    array: '<list>',
    object: '<key=value>',
    integer: '<number>',
    number: '<number>',
  };
  return known[type ?? ''] ?? '<text>';
}

function helpOf({ field: { schema, required, secret }, spelling, name }: FieldFlag): string {
  const fallback = typeof schema.default === 'object' || schema.default === false ? undefined : schema.default;
  const remarks = [
    spelling?.hint,
    (schema.enum ?? schema.items?.enum)?.join(', '),
    schema.type === 'object' && 'or JSON',
    secret && '- reads it from stdin',
    required && 'required',
    fallback !== undefined && `default: ${fallback}`,
    fallback === true && `--no-${name} turns it off`,
  ].filter(Boolean);
  return [schema.description, remarks.length && `(${remarks.join('; ')})`].filter(Boolean).join(' ');
}

export function optionsOf(flag: FieldFlag): Option[] {
  const { schema } = flag.field;
  const short = flag.name === 'target' ? '-T, ' : '';
  const option = new Option(`${short}--${flag.name} ${placeholderOf(schema)}`.trim(), helpOf(flag));
  if (schema.type === 'array' || schema.type === 'object') option.argParser(gather);
  // For completion only: the server judges the value, which may be a fact reference.
  option.argChoices = schema.enum;
  if (!flag.opposite) return [option];
  return [option, new Option(`--${flag.opposite}`, `The opposite of --${flag.name}`).conflicts(option.attributeName())];
}

function scalar(text: string, schema: JsonSchema, flag: string): unknown {
  const value = fromText(text, schema);
  if (schema.type === 'integer' && !Number.isSafeInteger(value))
    throw new UsageError(`--${flag} must be a whole number, not ${quote(text)}`);
  if (schema.type === 'number' && typeof value !== 'number')
    throw new UsageError(`--${flag} must be a number, not ${quote(text)}`);
  return value;
}

function parseJson(text: string, flag: string): object {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new UsageError(`--${flag} is not valid JSON`, { cause });
  }
}

/** One item of a list of objects, written the way its flag spells it. */
function spelled(text: string, { name, spelling, field }: FieldFlag): object {
  const groups = spelling?.patterns.map((pattern) => new RegExp(pattern).exec(text)?.groups).find(Boolean);
  if (!groups) throw new UsageError(`--${name} must be ${spelling?.hint ?? 'JSON'}, not ${quote(text)}`);
  const properties = field.schema.items?.properties ?? {};
  const given = Object.entries(groups).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([key, value]) => [key, scalar(value, properties[key] ?? {}, name)]));
}

function listItems(text: string, flag: FieldFlag): unknown[] {
  const { items = {} } = flag.field.schema;
  if (items.type !== 'object') return splitList(text).map((item) => scalar(item, items, flag.name));
  if (/^\s*(\{|\[\s*[{\]])/.test(text)) return [parseJson(text, flag.name)].flat();
  return splitList(text).map((item) => spelled(item, flag));
}

function mapEntries(text: string, { name, field }: FieldFlag): [string, unknown][] {
  if (/^\s*\{/.test(text)) return Object.entries(parseJson(text, name));
  return splitList(text).map((pair) => {
    const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!key)
      throw new UsageError(`--${name} takes key=value or JSON, not ${quote(pair)}; double quotes protect a comma`);
    // As in a list, quotes around a value only protect it.
    const [bare = value] = /^".*"$/s.test(value) ? splitList(value) : [];
    return [key, scalar(bare, field.schema.properties?.[key] ?? {}, name)];
  });
}

async function fieldValue(given: string | string[] | boolean, flag: FieldFlag): Promise<unknown> {
  const { schema, secret } = flag.field;
  if (typeof given === 'boolean') return given;
  if (Array.isArray(given)) {
    if (schema.type === 'array') return given.flatMap((text) => listItems(text, flag));
    return Object.fromEntries(given.flatMap((text) => mapEntries(text, flag)));
  }
  if (schema.format === 'binary') return (await import('./local-files.ts')).openUpload(given);
  if (secret && given === '-') return (await import('./secret-input.ts')).readSecret(`--${flag.name}`);
  return scalar(given, schema, flag.name);
}

/** What the command line gave for a flag, by its long name. */
export function givenFor(command: Command, name: string): string | string[] | boolean | undefined {
  return command.getOptionValue(new Option(`--${name}`).attributeName());
}

/** The fields that were given. Defaults are the server's to fill in. */
export async function readFields(command: Command, flags: readonly FieldFlag[]): Promise<Record<string, unknown>> {
  const given = flags.map((flag) => {
    const opposite = flag.opposite ? givenFor(command, flag.opposite) : undefined;
    return { flag, text: opposite === undefined ? givenFor(command, flag.name) : !opposite };
  });
  const missing = given
    .filter(({ flag, text }) => flag.field.required && text === undefined)
    .map(({ flag }) => `--${flag.name}`);
  if (missing.length) throw new UsageError(`${missing.join(' and ')} ${missing.length > 1 ? 'are' : 'is'} required`);
  const input: Record<string, unknown> = {};
  for (const { flag, text } of given) if (text !== undefined) input[flag.field.name] = await fieldValue(text, flag);
  return input;
}
