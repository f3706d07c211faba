// JSON as a Go template sees it: whole numbers are integers, and a string is a row of UTF-8 bytes.
import { Fault } from './limits.ts';

/** What `index` gives for an absent key. It can be tested, as in Go, but printing it is a missing key. */
export class Missing {
  readonly key: string;

  constructor(key: string) {
    this.key = key;
  }
}

export type Dictionary = Readonly<Record<string, unknown>>;
/** An integer is a bigint and a float is a number. Members of lists and maps go through `toValue` when read. */
export type Value = null | Missing | boolean | bigint | number | string | unknown[] | Dictionary;

export function toValue(data: unknown): Value {
  if (typeof data === 'number') return Number.isInteger(data) && Math.abs(data) < 1e21 ? BigInt(String(data)) : data;
  return ['string', 'boolean', 'object'].includes(typeof data) ? (data as Value) : null;
}

export function isNil(value: Value): value is null | Missing {
  return value === null || value instanceof Missing;
}

export function isMap(value: Value): value is Dictionary {
  return typeof value === 'object' && !isNil(value) && !Array.isArray(value);
}

export function isNumber(value: Value): value is bigint | number {
  return typeof value === 'bigint' || typeof value === 'number';
}

export function isTrue(value: Value): boolean {
  if (Array.isArray(value)) return value.length > 0;
  return isMap(value) ? Object.keys(value).length > 0 : !isNil(value) && Boolean(value);
}

export function required(value: Value): Exclude<Value, Missing> {
  if (value instanceof Missing) throw new Fault(`missing key ${JSON.stringify(value.key.slice(0, 200))}`);
  return value;
}

/** For messages, which never quote data: it may be secret. */
export function kindOf(value: Value): string {
  if (required(value) === null) return 'nil';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a map';
  return typeof value === 'bigint' ? 'an integer' : `a ${typeof value}`;
}

/** Own keys only, so that nothing on a prototype can be reached. */
export function member(map: Dictionary, key: string): Value {
  return Object.hasOwn(map, key) && map[key] !== undefined ? toValue(map[key]) : new Missing(key);
}

/** By code point, as UTF-8 bytes sort. JavaScript's own order differs beyond U+FFFF. */
export function compareText(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left[at] === right[at]) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

export function sortedEntries(map: Dictionary): [string, Value][] {
  const keys = Object.keys(map).filter((key) => map[key] !== undefined);
  return keys.sort(compareText).map((key) => [key, toValue(map[key])]);
}

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function toBytes(text: string): Uint8Array {
  return encoder.encode(text);
}

export function fromBytes(bytes: Uint8Array): string {
  try {
    return decoder.decode(bytes);
  } catch {
    throw new Fault('a string would hold part of a character, which is not valid UTF-8');
  }
}
