// Turns values into text as Go's fmt package does.
import { formatFloat } from './format-float.ts';
import { checkLength, escapable, Fault, joinBounded, MAX_DEPTH, MAX_WIDTH } from './limits.ts';
import { hex, isCharacter, quote } from './literals.ts';
import { isMap, isNumber, kindOf, required, sortedEntries, toBytes, toValue, type Value } from './values.ts';

const DIRECTIVE = /%([-+# 0]{0,20})(\*|\d+)?(?:\.(\*|\d*))?(?:\[(\d+)\])?(.?)/gsu;
const RADIXES: Record<string, number> = { v: 10, d: 10, b: 2, o: 8, O: 8, x: 16, X: 16 };
const PREFIXES: Record<string, string> = { b: '0b', o: '0', x: '0x', X: '0x' };
const TYPE_NAMES: Record<string, string> = { boolean: 'bool', bigint: 'int', number: 'float64', string: 'string' };

interface Directive {
  verb: string;
  flags: string;
  width?: number;
  precision?: number;
}

function typeName(value: Value): string {
  if (required(value) === null) return '<nil>';
  return TYPE_NAMES[typeof value] ?? (Array.isArray(value) ? '[]interface {}' : 'map[string]interface {}');
}

/** The first `count` characters, where one character may take two places in a JavaScript string. */
function firstCharacters(text: string, count: number): string[] {
  return [...text.slice(0, 2 * count)].slice(0, count);
}

function pad(text: string, { flags, width = 0 }: Directive, filler = flags.includes('0') ? '0' : ' '): string {
  const room = width && width - firstCharacters(text, width).length;
  return flags.includes('-') ? text + ' '.repeat(room) : filler.repeat(room) + text;
}

function signOf(negative: boolean, { flags, verb }: Directive): string {
  if (negative) return '-';
  if (flags.includes('+') && verb !== 'v') return '+';
  return flags.includes(' ') ? ' ' : '';
}

/** Zeros go between the sign and the digits. */
function zeroFill(sign: string, { flags, width = 0 }: Directive): number {
  return flags.includes('0') && !flags.includes('-') ? width - sign.length : 0;
}

function integer(value: bigint, directive: Directive): string | undefined {
  const { verb, flags, precision } = directive;
  if (verb === 'c' || verb === 'q') {
    const character = String.fromCodePoint(isCharacter(Number(value)) ? Number(value) : 0xfffd);
    return pad(verb === 'c' ? character : quote(character, "'", flags.includes('+')), directive);
  }
  const radix = RADIXES[verb];
  // JSON does not tell 2.0 from 2, so an integer also takes the verbs of a float.
  if (!radix) return float(Number(value), directive);
  if (precision === 0 && value === 0n) return pad('', directive, ' ');
  const sign = signOf(value < 0, directive);
  const digits = (value < 0 ? -value : value).toString(radix).padStart(precision ?? zeroFill(sign, directive), '0');
  const marked = flags.includes('#') && !(verb === 'o' && digits.startsWith('0'));
  const text = sign + (verb === 'O' ? '0o' : (marked && PREFIXES[verb]) || '') + digits;
  return pad(verb === 'X' ? text.toUpperCase() : text, directive, ' ');
}

function float(value: number, directive: Directive): string | undefined {
  const { verb, precision } = directive;
  if ('bxX'.includes(verb)) throw new Fault(`printf does not support %${verb} for a number with a fraction`);
  if (!'veEfFgG'.includes(verb)) return undefined;
  const sign = signOf(value < 0 || Object.is(value, -0), directive);
  const digits = formatFloat(Math.abs(value), verb.toLowerCase(), precision).padStart(zeroFill(sign, directive), '0');
  return pad(sign + (verb < 'a' ? digits.toUpperCase() : digits), directive);
}

function string(value: string, directive: Directive): string | undefined {
  const { verb, flags, precision } = directive;
  if (verb === 'x' || verb === 'X') {
    const [prefix, gap] = [flags.includes('#') ? '0x' : '', flags.includes(' ') ? ' ' : ''];
    const bytes = [...toBytes(escapable(value)).subarray(0, precision)];
    const text = joinBounded(bytes, gap, (byte, at) => (gap || !at ? prefix : '') + hex(byte, 2));
    return pad(verb === 'X' ? text.toUpperCase() : text, directive);
  }
  const text = precision === undefined ? value : firstCharacters(value, precision).join('');
  if (verb === 'q') return pad(quote(escapable(text), '"', flags.includes('+')), directive);
  return verb === 's' || verb === 'v' ? pad(text, directive) : undefined;
}

function scalar(value: Value, directive: Directive): string | undefined {
  if (typeof value === 'string') return string(value, directive);
  if (isNumber(value)) return typeof value === 'bigint' ? integer(value, directive) : float(value, directive);
  const verbs = required(value) === null ? 'v' : 'vt';
  return verbs.includes(directive.verb) ? pad(String(value ?? '<nil>'), directive) : undefined;
}

function format(value: Value, directive: Directive, depth = 0): string {
  if (depth > MAX_DEPTH) throw new Fault(`a value is nested more than ${MAX_DEPTH} levels deep`);
  if (directive.verb === 'T') return pad(typeName(value), directive);
  const inner = (item: Value): string => (item === null ? '<nil>' : format(item, directive, depth + 1));
  if (Array.isArray(value)) return `[${joinBounded(value, ' ', (item) => inner(toValue(item)))}]`;
  if (isMap(value)) return `map[${joinBounded(sortedEntries(value), ' ', (entry) => entry.map(inner).join(':'))}]`;
  return scalar(value, directive) ?? `%!${directive.verb}(${labelled(value, directive)})`;
}

function labelled(value: Value, directive?: Directive): string {
  return value === null ? '<nil>' : `${typeName(value)}=${format(value, { flags: '', ...directive, verb: 'v' })}`;
}

/** As `%v`. */
export function plain(value: Value): string {
  return format(value, { verb: 'v', flags: '' });
}

/** As an action prints its result. */
export function show(value: Value): string {
  return value === null ? '<no value>' : plain(value);
}

/** Puts a space between two neighbours when neither is a string. */
export function print(args: Value[]): string {
  const spaced = (at: number): boolean => at > 0 && typeof args[at] !== 'string' && typeof args[at - 1] !== 'string';
  return joinBounded(args, '', (value, at) => (spaced(at) ? ' ' : '') + plain(value));
}

export function printf([pattern = null, ...args]: Value[], checkTime: () => void): string {
  if (typeof pattern !== 'string') throw new Fault(`the format of printf must be a string, not ${kindOf(pattern)}`);
  let next = 0;
  let reordered = false;
  let done = 0;

  function size(written: string | undefined): number | undefined {
    if (written === undefined) return undefined;
    const value = written === '*' ? args[next++] : Number(written);
    if (written === '*' && typeof value !== 'bigint') throw new Fault('"*" in printf needs an integer');
    if (Math.abs(Number(value)) > MAX_WIDTH) throw new Fault(`a width or precision in printf is over ${MAX_WIDTH}`);
    return Number(value);
  }

  function expand([, flags = '', widthText, precisionText, position, verb]: RegExpMatchArray): string {
    const [width = 0, precision = -1] = [size(widthText), size(precisionText)];
    if (!verb) return '%!(NOVERB)';
    if (verb === '%') return '%';
    if (/[[*.\dU]/.test(verb) || (flags.includes('#') && !PREFIXES[verb])) {
      throw new Fault(`printf does not support %${flags}${verb}`);
    }
    if (position) {
      reordered = true;
      if (args[Number(position) - 1] === undefined) return `%!${verb}(BADINDEX)`;
      next = Number(position) - 1;
    }
    const value = args[next++];
    if (value === undefined) return `%!${verb}(MISSING)`;
    const directive = { verb, flags: width < 0 ? `${flags}-` : flags, width: Math.abs(width) };
    return format(value, precision < 0 ? directive : { ...directive, precision });
  }

  let text = '';
  for (const match of pattern.matchAll(DIRECTIVE)) {
    checkTime();
    text += pattern.slice(done, match.index) + expand(match);
    checkLength(text.length);
    done = match.index + match[0].length;
  }
  const extra = reordered ? '' : joinBounded(args.slice(next), ', ', (value) => labelled(value));
  return text + pattern.slice(done) + (extra && `%!(EXTRA ${extra})`);
}
