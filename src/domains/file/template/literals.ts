// Go's spelling of numbers, strings and characters.
import { Fault } from './limits.ts';
import { fromBytes } from './values.ts';

const ESCAPE_LETTERS = 'abfnrtv\\';
const ESCAPED = '\x07\b\f\n\r\t\v\\';
/** Byte escapes are taken as a run, since several may spell one character. */
const ESCAPE = /((?:\\x[\da-fA-F]{2}|\\[0-3][0-7]{2})+)|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8})|\\(.)/gs;
const MAX_NUMBER_LENGTH = 400;

export function isCharacter(code: number): boolean {
  return code >= 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
}

export function hex(code: number, digits: number): string {
  return code.toString(16).padStart(digits, '0');
}

export function parseNumber(text: string): bigint | number {
  const digits = text.replace(/^[+-]/, '').replace(/(?<=[\da-fox])_(?=[\da-f])/gi, '');
  if (digits.length > MAX_NUMBER_LENGTH) throw new Fault('a number has too many digits');
  if (/^(0x[\da-f]+|0b[01]+|0o?[0-7]+|0|[1-9]\d*)$/i.test(digits)) {
    const value = BigInt(digits.replace(/^0(?=\d)/, '0o')) * (text.startsWith('-') ? -1n : 1n);
    if (value !== BigInt.asIntN(64, value)) throw new Fault(`${text} does not fit in an integer`);
    return value;
  }
  if (!/[.e]/i.test(digits) || !Number.isFinite(Number(digits))) throw new Fault(`bad number "${text}"`);
  return text.startsWith('-') ? -Number(digits) : Number(digits);
}

/** Takes the literal with its quotes. */
export function parseString(literal: string): string {
  const [mark, body] = [literal.charAt(0), literal.slice(1, -1)];
  if (mark === '`') return body.replaceAll('\r', '');
  return body.replace(ESCAPE, (whole, run?: string, unicode?: string, letter = '') => {
    if (run) {
      const escapes = run.split('\\').slice(1);
      const bytes = escapes.map((digits) => Number(digits.startsWith('x') ? `0${digits}` : `0o${digits}`));
      return mark === '"' ? fromBytes(Uint8Array.from(bytes)) : String.fromCharCode(...bytes);
    }
    const code = unicode ? Number.parseInt(unicode.slice(1), 16) : -1;
    if (isCharacter(code)) return String.fromCodePoint(code);
    const character = letter === mark ? mark : letter && ESCAPED[ESCAPE_LETTERS.indexOf(letter)];
    if (!character) throw new Fault(`bad escape ${whole} in a string`);
    return character;
  });
}

export function parseCharacter(literal: string): bigint {
  const characters = literal.length <= 12 ? [...parseString(literal)] : [];
  if (characters.length !== 1) throw new Fault('single quotes hold one character; a string takes double quotes');
  return BigInt(characters[0]?.codePointAt(0) ?? 0);
}

export function quote(text: string, mark: string, asciiOnly: boolean): string {
  const special = asciiOnly ? /["'\\]|[^ -~]/gu : /["'\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;
  const body = text.replace(special, (character) => {
    if (character === '"' || character === "'") return character === mark ? `\\${mark}` : character;
    const letter = ESCAPE_LETTERS[ESCAPED.indexOf(character)];
    if (letter) return `\\${letter}`;
    const code = character.codePointAt(0) ?? 0;
    if (code < 0x80) return `\\x${hex(code, 2)}`;
    return code > 0xffff ? `\\U${hex(code, 8)}` : `\\u${hex(code, 4)}`;
  });
  return mark + body + mark;
}
