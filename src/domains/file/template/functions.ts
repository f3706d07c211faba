// Every function that a template can call.
import { plain, print, printf, show } from './format.ts';
import { escapable, Fault, joinBounded } from './limits.ts';
import { hex } from './literals.ts';
import {
  compareText,
  fromBytes,
  isMap,
  isNil,
  isNumber,
  isTrue,
  kindOf,
  member,
  toBytes,
  toValue,
  type Value,
} from './values.ts';

export interface Builtin {
  /** The least and the most arguments. */
  takes: [number, number];
  /** An argument that passes this is the result, and the rest are not evaluated. */
  stopsAt?(value: Value): boolean;
  /** `checkTime` is for functions that can be slow without producing anything. */
  call(args: Value[], checkTime: () => void): Value;
}

function position(value: Value, highest: number): number {
  if (typeof value !== 'bigint') throw new Fault(`an index must be an integer, not ${kindOf(value)}`);
  if (value < 0 || value > highest) throw new Fault(`index ${value} is out of range`);
  return Number(value);
}

function sequence(value: Value, action: string): unknown[] | Uint8Array {
  if (typeof value === 'string') return toBytes(value);
  if (Array.isArray(value)) return value;
  throw new Fault(`cannot ${action} ${kindOf(value)}`);
}

function index(value: Value, key: Value): Value {
  if (!isMap(value)) {
    const items = sequence(value, 'index');
    return toValue(items[position(key, items.length - 1)]);
  }
  if (typeof key !== 'string') throw new Fault(`a map's key must be a string, not ${kindOf(key)}`);
  return member(value, key);
}

function slice([value = null, ...bounds]: Value[]): Value {
  const items = sequence(value, 'slice');
  if (typeof value === 'string' && bounds.length > 2) throw new Fault('a string is sliced with two indexes at most');
  const [start = 0, end = items.length, capacity = end] = bounds.map((bound) => position(bound, items.length));
  if (start > end || end > capacity) throw new Fault('the indexes of slice must not decrease');
  return Array.isArray(items) ? items.slice(start, end) : fromBytes(items.subarray(start, end));
}

function length([value = null]: Value[]): Value {
  return BigInt((isMap(value) ? Object.keys(value) : sequence(value, 'take the length of')).length);
}

/** Unlike in Go, integers and floats compare with each other: JSON does not tell 2.0 from 2. */
function order(left: Value, right: Value): number {
  if (isNumber(left) && isNumber(right)) return Number(left > right) - Number(left < right);
  if (typeof left === 'string' && typeof right === 'string') return compareText(left, right);
  throw new Fault(`cannot compare ${kindOf(left)} with ${kindOf(right)}`);
}

function equal(left: Value, right: Value): boolean {
  if (isNil(left) || isNil(right)) return isNil(left) && isNil(right);
  return typeof left === 'boolean' && typeof right === 'boolean' ? left === right : order(left, right) === 0;
}

function equalsAny([first = null, ...others]: Value[], checkTime: () => void): boolean {
  return others.some((other) => {
    checkTime();
    return equal(first, other);
  });
}

function comparison(holds: (left: Value, right: Value) => boolean): Builtin {
  return { takes: [2, 2], call: ([left = null, right = null]) => holds(left, right) };
}

function shortCircuit(stopsAt: (value: Value) => boolean): Builtin {
  return { takes: [1, Infinity], stopsAt, call: (args) => args.at(-1) ?? null };
}

function escaper(special: RegExp, replace: (character: string) => string): Builtin {
  const text = (args: Value[]): string => print(args.map((arg) => arg ?? show(arg)));
  return { takes: [0, Infinity], call: (args) => escapable(text(args)).replace(special, replace) };
}

function escapeHtml(character: string): string {
  return { '<': '&lt;', '>': '&gt;', '&': '&amp;', '\0': '\uFFFD' }[character] ?? `&#${character.charCodeAt(0)};`;
}

function escapeJs(character: string): string {
  if ('\\\'"'.includes(character)) return `\\${character}`;
  return `\\u${hex(character.codePointAt(0) ?? 0, 4).toUpperCase()}`;
}

function escapeQuery(character: string): string {
  if (character === ' ') return '+';
  if (character < '\x80') return `%${hex(character.charCodeAt(0), 2).toUpperCase()}`;
  return encodeURIComponent(character.replace(/\p{Cs}/u, '\uFFFD'));
}

export const FUNCTIONS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries<Builtin>({
    and: shortCircuit((value) => !isTrue(value)),
    or: shortCircuit(isTrue),
    not: { takes: [1, 1], call: ([value = null]) => !isTrue(value) },
    eq: { takes: [2, Infinity], call: equalsAny },
    ne: comparison((left, right) => !equal(left, right)),
    lt: comparison((left, right) => order(left, right) < 0),
    le: comparison((left, right) => order(left, right) <= 0),
    gt: comparison((left, right) => order(left, right) > 0),
    ge: comparison((left, right) => order(left, right) >= 0),
    index: { takes: [1, Infinity], call: (args) => args.reduce(index) },
    slice: { takes: [1, 4], call: slice },
    len: { takes: [1, 1], call: length },
    print: { takes: [0, Infinity], call: print },
    println: { takes: [0, Infinity], call: (args) => `${joinBounded(args, ' ', plain)}\n` },
    printf: { takes: [1, Infinity], call: printf },
    html: escaper(/[<>&'"\0]/g, escapeHtml),
    js: escaper(/[\\'"<>&=]|[^\p{L}\p{M}\p{N}\p{P}\p{S} \x7f]/gu, escapeJs),
    urlquery: escaper(/[^\w.~-]/gu, escapeQuery),
  }),
);
