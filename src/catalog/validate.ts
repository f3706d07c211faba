// Checks input against a definition, and says in one sentence what is wrong with it.
import { z } from 'zod';
import { didYouMean, quote } from '../text/phrases.ts';
import type { Definition, Shape } from './definition.ts';

export type Input = Record<string, unknown>;
type Checked = Pick<Definition, 'input' | 'check' | 'secrets'>;

export class InvalidInput extends Error {}

export const MAX_INPUT_BYTES: number = 512 * 1024;
const MAX_DEPTH = 32;
const TYPES: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};
const FORMATS: Record<string, string> = {
  uuid: 'a UUID',
  datetime: 'a time such as 2026-01-05T10:00:00Z',
  ipv4: 'an IPv4 address',
  ipv6: 'an IPv6 address',
  cidrv4: 'an IPv4 network, such as 10.0.0.0/24',
  cidrv6: 'an IPv6 network, such as fd00::/64',
};

function bound(words: string, limit: number | bigint, origin: string): string {
  if (origin === 'string') return `must have ${words} ${limit} characters`;
  return origin === 'array' ? `must have ${words} ${limit} items` : `must be ${words} ${limit}`;
}

function phrase(issue: z.core.$ZodRawIssue): string {
  if (issue.input === undefined) return 'is required';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPES[issue.expected] ?? issue.expected}`;
    case 'too_small':
      if (issue.minimum === 1 && ['string', 'array'].includes(issue.origin)) return 'must not be empty';
      return bound(issue.inclusive ? 'at least' : 'more than', issue.minimum, issue.origin);
    case 'too_big':
      return bound(issue.inclusive ? 'at most' : 'less than', issue.maximum, issue.origin);
    case 'invalid_value':
      return `must be one of ${issue.values.join(', ')}`;
    case 'invalid_format':
      return issue.format === 'regex'
        ? `must match ${issue.pattern}`
        : `must be ${FORMATS[issue.format] ?? issue.format}`;
    default:
      return 'is not valid';
  }
}

function sentence(issue: z.core.$ZodIssue, shape: Shape): string {
  // The keys of a map are the caller's text.
  const spelt = (key: string): string => (/^[\w-]{1,100}$/.test(key) ? key : quote(key));
  const at = issue.path.map((key, index) =>
    typeof key === 'number' ? `[${key}]` : `${index ? '.' : ''}${spelt(String(key))}`,
  );
  if (issue.code !== 'unrecognized_keys') return `${at.join('') || 'the input'} ${issue.message}`;
  const [key = ''] = issue.keys;
  return at.length
    ? `unknown field ${quote(key)} in ${at.join('')}`
    : `unknown field ${quote(key)}${didYouMean(key, Object.keys(shape))}`;
}

function tooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((inner) => tooDeep(inner, depth + 1));
}

const schemas = new WeakMap<Shape, z.ZodType<Input>>();

function parse(definition: Checked, input: unknown, excused?: (issue: z.core.$ZodIssue) => boolean): Input | undefined {
  if (tooDeep(input, 1)) throw new InvalidInput(`the input is nested more than ${MAX_DEPTH} levels deep`);
  const schema = schemas.get(definition.input) ?? z.strictObject(definition.input);
  schemas.set(definition.input, schema);
  const { data, error } = schema.safeParse(input, { error: phrase, reportInput: Boolean(excused) });
  const issues = error?.issues.filter((issue) => !excused?.(issue)) ?? [];
  // A misspelt field also shows as a missing one, and the misspelling is the cause.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const fault = issue ? sentence(issue, definition.input) : data && definition.check?.(data);
  if (fault) throw new InvalidInput(fault);
  return data;
}

/** The input with its defaults. Throws `InvalidInput`. */
export function validate(definition: Checked, input: unknown): Input {
  return parse(definition, input) ?? {};
}

/** Like `validate`, but the text of a field that holds a fact reference is left for the agent to judge. */
export function validateBeforeFacts(definition: Checked, input: unknown): void {
  parse(
    definition,
    input,
    (issue) =>
      issue.code !== 'invalid_type' &&
      typeof issue.input === 'string' &&
      /(?<!@)@fact\./.test(issue.input) &&
      !definition.secrets?.includes(String(issue.path[0])),
  );
}
