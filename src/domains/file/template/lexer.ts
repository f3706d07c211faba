// Cuts a template into text and the tokens of its actions. Comments and trimmed space end here.
import { checkLength, Fault, MAX_TOKENS } from './limits.ts';

const SPACE = ' \t\r\n';
const PATTERNS = [
  ['close', /\}\}|(?<=[ \t\r\n])-\}\}/y],
  ['number', /(?:[+-]|\.?\d)(?:[eE][+-]|[\w.]){0,500}/y],
  ['field', /\.[\p{L}\p{Nd}_]{1,500}/uy],
  ['variable', /\$[\p{L}\p{Nd}_]{0,500}/uy],
  ['word', /[\p{L}_][\p{L}\p{Nd}_]{0,500}/uy],
  ['symbol', /:=|[=|(),.]/y],
] as const;

export interface Token {
  kind: (typeof PATTERNS)[number][0] | 'text' | 'open' | 'quoted';
  text: string;
  line: number;
  afterSpace: boolean;
}

class Lexer {
  readonly tokens: Token[] = [];
  readonly #source: string;
  #at = 0;
  #line = 1;

  constructor(source: string) {
    this.#source = source;
    while (this.#at < source.length) {
      const open = source.indexOf('{{', this.#at);
      let end = open < 0 ? source.length : open;
      const trims = open >= 0 && source[open + 2] === '-' && this.#isSpace(open + 3);
      while (trims && end > this.#at && this.#isSpace(end - 1)) end--;
      if (end > this.#at) this.#emit('text', end);
      if (open < 0) break;
      this.#moveTo(open + (trims ? 4 : 2));
      const close = source.startsWith('/*', this.#at) ? this.#comment() : this.#action();
      if (close.includes('-')) this.#skipSpace();
    }
  }

  #isSpace(at: number): boolean {
    return SPACE.includes(this.#source[at] ?? 'end');
  }

  #moveTo(end: number): void {
    for (; this.#at < end; this.#at++) if (this.#source[this.#at] === '\n') this.#line++;
  }

  #skipSpace(): void {
    while (this.#isSpace(this.#at)) this.#moveTo(this.#at + 1);
  }

  #endOf(pattern: RegExp): number | undefined {
    pattern.lastIndex = this.#at;
    return pattern.test(this.#source) ? pattern.lastIndex : undefined;
  }

  #emit(kind: Token['kind'], end: number): Token {
    const text = this.#source.slice(this.#at, end);
    const token = { kind, text, line: this.#line, afterSpace: this.#isSpace(this.#at - 1) };
    if (this.tokens.push(token) > MAX_TOKENS) throw new Fault(`more than ${MAX_TOKENS} tokens`, this.#line);
    this.#moveTo(end);
    return token;
  }

  /** Returns the closing delimiter, as `#action` does. */
  #comment(): string {
    const end = this.#source.indexOf('*/', this.#at + 2);
    if (end < 0) throw new Fault('unclosed comment', this.#line);
    this.#moveTo(end + 2);
    const close = this.#endOf(/(?:[ \t\r\n]-)?\}\}/y);
    if (!close) throw new Fault('a comment must end right at its "}}"', this.#line);
    this.#moveTo(close);
    return this.#source.slice(end + 2, close);
  }

  #action(): string {
    const { line } = this.#emit('open', this.#at);
    for (;;) {
      this.#skipSpace();
      if (this.#at >= this.#source.length) throw new Fault('unclosed action: "}}" is missing', line);
      const token = this.#token();
      if (token.kind === 'close') return token.text;
    }
  }

  #token(): Token {
    const first = String.fromCodePoint(this.#source.codePointAt(this.#at) ?? 0);
    if ('"\'`'.includes(first)) return this.#quoted(first);
    if (first === '-' && this.#endOf(/(?<=[\p{L}\p{Nd}_])-\p{L}/uy)) {
      throw new Fault('a name cannot hold "-"; read such a key with index, as in index .Vars "a-b"', this.#line);
    }
    for (const [kind, pattern] of PATTERNS) {
      const end = this.#endOf(pattern);
      if (end) return this.#emit(kind, end);
    }
    throw new Fault(`unexpected ${JSON.stringify(first)} in an action`, this.#line);
  }

  #quoted(mark: string): Token {
    for (let at = this.#at + 1; at < this.#source.length; at++) {
      if (this.#source[at] === mark) return this.#emit('quoted', at + 1);
      if (mark === '`') continue;
      if (this.#source[at] === '\n') break;
      if (this.#source[at] === '\\') at++;
    }
    throw new Fault(`the closing ${mark} is missing`, this.#line);
  }
}

export function tokenize(source: string): Token[] {
  checkLength(source.length, 'the template');
  return new Lexer(source).tokens;
}
