// The kinds of setting. Every value arrives as text, so that `2.30` and `007` keep their spelling.
import { DURATION_HINT, parseDuration } from '../text/duration.ts';
import { splitList } from '../text/list.ts';
import { didYouMean, quote } from '../text/phrases.ts';

/** A wrong configuration or command line. The program exits with code 2. */
export class UsageError extends Error {}

/** A value as it was given, and where. */
export interface Given {
  value: string | Given[] | Map<string, Given> | null;
  quoted?: boolean;
  /** `osapi.yaml:12: agent.max_jobs`, or the name of a variable or flag. */
  where: string;
}

export type Reader<T> = (given: Given) => T;

export class Setting<T> {
  readonly read: Reader<T>;
  /** The default, as it would be written in the file. */
  readonly fallback: string | undefined;
  readonly description: string;

  constructor(read: Reader<T>, fallback: string | undefined, description: string) {
    this.read = read;
    this.fallback = fallback;
    this.description = description;
  }
}

export function setting<T>(read: Reader<T>, fallback: string, description: string): Setting<T> {
  return new Setting(read, fallback, description);
}

export function optional<T>(read: Reader<T>, description: string): Setting<T | undefined> {
  return new Setting<T | undefined>(read, undefined, description);
}

export function refuse(given: Given, problem: string): never {
  throw new UsageError(`${given.where} ${problem}`);
}

export function text(given: Given): string {
  return typeof given.value === 'string' ? given.value : refuse(given, 'must be a single value');
}

function scalar<T>(expected: string, parse: (value: string) => T | undefined): Reader<T> {
  return (given) => parse(text(given).trim()) ?? refuse(given, `must be ${expected}, not ${quote(text(given))}`);
}

export function matching(pattern: RegExp, expected: string): Reader<string> {
  return scalar(expected, (value) => (pattern.test(value) ? value : undefined));
}

export function oneOf<const T extends string>(...choices: readonly T[]): Reader<T> {
  const expected = `one of ${choices.join(', ')}`;
  return (given) => {
    const value = text(given).trim();
    const hint = didYouMean(value, choices) || `: it must be ${expected}`;
    return (
      choices.find((choice) => choice === value.toLowerCase()) ?? refuse(given, `cannot be ${quote(value)}${hint}`)
    );
  };
}

export function integer(min: number, max = Number.MAX_SAFE_INTEGER): Reader<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `, at least ${min}` : ` from ${min} to ${max}`;
  return scalar(`a whole number${range}`, (value) =>
    /^-?\d+$/.test(value) && Number(value) >= min && Number(value) <= max ? Number(value) : undefined,
  );
}

export const decimal: Reader<number> = scalar('a number such as 1.5', (value) =>
  /^\d{1,15}(\.\d+)?$/.test(value) ? Number(value) : undefined,
);

export const boolean: Reader<boolean> = scalar('true or false', (value) => {
  if (/^(true|yes|on|1)$/i.test(value)) return true;
  return /^(false|no|off|0)$/i.test(value) ? false : undefined;
});

/** In milliseconds. */
export function duration(least = '0'): Reader<number> {
  return scalar(least === '0' ? DURATION_HINT : `${DURATION_HINT}, at least ${least}`, (value) => {
    const ms = parseDuration(value);
    return ms !== undefined && ms >= (parseDuration(least) ?? 0) ? ms : undefined;
  });
}

export const size: Reader<number> = scalar('a number of bytes, such as 1048576 or 512MiB', (value) => {
  // The broker's own spelling of no limit.
  if (value === '-1') return 0;
  const [, amount, unit = ''] = /^(\d+) ?(?:([KMGT])iB)?$/.exec(value) ?? [];
  const bytes = Number(amount) * 1024 ** (unit ? 'KMGT'.indexOf(unit) + 1 : 0);
  return Number.isSafeInteger(bytes) ? bytes : undefined;
});

/** A sequence, or comma-separated text. */
export function listOf<T>(item: Reader<T>): Reader<T[]> {
  return (given) => {
    if (Array.isArray(given.value)) return given.value.map(item);
    if (given.value instanceof Map) return refuse(given, 'must be a list');
    return splitList(given.value ?? '').map((value) => item({ value: value.trim(), where: given.where }));
  };
}

function entries(given: Given): [string, Given][] {
  if (given.value instanceof Map) return [...given.value];
  if (Array.isArray(given.value)) return refuse(given, 'must be a map of names to values');
  return splitList(given.value ?? '').map((pair) => {
    const [, key = '', value] = /^([^=]+)=(.*)$/s.exec(pair) ?? refuse(given, 'must be a map of names to values');
    return [key.trim(), { value: value ?? '', where: `${given.where} ${key}` }];
  });
}

/** A map, or `key=value,key=value`. */
export function mapOf<T>(item: Reader<T>, most = Number.POSITIVE_INFINITY): Reader<Record<string, T>> {
  return (given) => {
    const pairs = entries(given);
    if (pairs.length > most) refuse(given, `has ${pairs.length} entries, and the limit is ${most}`);
    for (const [key, inner] of pairs) {
      if (!/^[\w-]{1,63}$/.test(key) || key === '__proto__')
        refuse(inner, 'needs a name of up to 63 letters, digits, - and _');
    }
    return Object.fromEntries(pairs.map(([key, inner]) => [key, item(inner)]));
  };
}

/** A map with exactly these keys. */
export function record<T extends object>(readers: { [Key in keyof T]: Reader<T[Key]> }): Reader<T> {
  return (given) => {
    const found = new Map(entries(given));
    const names = Object.keys(readers);
    for (const [key, inner] of found)
      if (!names.includes(key)) refuse(inner, `is not a known key${didYouMean(key, names)}`);
    const read = Object.entries<Reader<unknown>>(readers);
    return Object.fromEntries(
      read.map(([key, reader]) => [key, reader(found.get(key) ?? refuse(given, `needs ${key}`))]),
    ) as T;
  };
}

/** Any structure. A bare boolean or number becomes one only where that keeps its spelling. */
export function data({ value, quoted }: Given): unknown {
  if (Array.isArray(value)) return value.map(data);
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, inner]) => [key, data(inner)]));
  if (value === null || quoted) return value ?? '';
  if (value === 'true' || value === 'false') return value === 'true';
  return /^-?[\d.]+$/.test(value) && String(Number(value)) === value ? Number(value) : value;
}
