// Builds a tree from tokens. Pipelines become nested calls, and each variable becomes a numbered slot.
import { type Builtin, FUNCTIONS } from './functions.ts';
import type { Token } from './lexer.ts';
import { Fault, MAX_DEPTH } from './limits.ts';
import { parseCharacter, parseNumber, parseString } from './literals.ts';
import type { Value } from './values.ts';

const UNSUPPORTED = ['define', 'template', 'block', 'call'];
const CONSTANTS = new Map([
  ['true', true],
  ['false', false],
  ['nil', null],
]);

export type Expression = { line: number } & (
  | { kind: 'constant'; value: Value }
  | { kind: 'dot' }
  | { kind: 'variable'; name: string; slot: number }
  | { kind: 'fields'; of: Expression; names: string[] }
  | { kind: 'call'; name: string; builtin: Builtin; args: Expression[]; piped?: Expression }
  | { kind: 'assign'; slots: number[]; value: Expression }
);

export interface Control {
  kind: 'if' | 'with' | 'range';
  value: Expression;
  /** The variables that it sets. */
  slots: number[];
  body: Statement[];
  otherwise: Statement[];
}

export type Statement = { line: number } & (
  | { kind: 'text'; text: string }
  | { kind: 'print' | 'evaluate'; value: Expression }
  | { kind: 'break' | 'continue' }
  | Control
);

class Parser {
  readonly #tokens: Token[];
  readonly #scopes = [new Map([['$', 0]])];
  #at = 0;
  #slots = 1;
  #depth = 0;
  #loops = 0;

  constructor(tokens: Token[]) {
    this.#tokens = tokens;
  }

  template(): Statement[] {
    try {
      const statements = this.#list();
      if (this.#peek()) throw new Fault(`unexpected {{${this.#next().text}}}`);
      return statements;
    } catch (error) {
      if (error instanceof Fault) error.line ??= this.#tokens[this.#at - 1]?.line;
      throw error;
    }
  }

  #peek(ahead = 0): Token | undefined {
    return this.#tokens[this.#at + ahead];
  }

  /** Only for use inside an action, whose closing token the lexer guarantees. */
  #next(): Token {
    return this.#tokens[this.#at++] as Token;
  }

  #sees(texts: string[], ahead = 0): boolean {
    return texts.includes(this.#peek(ahead)?.text ?? '');
  }

  #accept(text: string): boolean {
    return this.#sees([text]) && Boolean(this.#next());
  }

  #unexpected(token: Token, expected: string): Fault {
    return new Fault(`expected ${expected}, found ${JSON.stringify(token.text.slice(0, 40))}`, token.line);
  }

  #close(): void {
    const token = this.#next();
    if (token.kind !== 'close') throw this.#unexpected(token, '"}}"');
  }

  #descend(): void {
    if (++this.#depth > MAX_DEPTH) throw new Fault(`nested more than ${MAX_DEPTH} levels deep`);
  }

  #slotOf(name: string): number {
    const slot = this.#scopes.findLast((scope) => scope.has(name))?.get(name);
    if (slot === undefined) throw new Fault(`undefined variable ${name}`);
    return slot;
  }

  #declare(name: string): number {
    this.#scopes.at(-1)?.set(name, this.#slots);
    return this.#slots++;
  }

  /** Stops before the word `else` or `end`, or when the tokens run out. */
  #list(): Statement[] {
    const statements: Statement[] = [];
    this.#scopes.push(new Map());
    while (this.#peek()) {
      const { kind, text, line } = this.#next();
      if (kind === 'open' && this.#sees(['else', 'end'])) break;
      statements.push(kind === 'text' ? { kind, text, line } : this.#action(line));
    }
    this.#scopes.pop();
    return statements;
  }

  #action(line: number): Statement {
    const kind = this.#peek()?.text;
    if (kind === 'if' || kind === 'with' || kind === 'range') return this.#control(kind);
    if (kind === 'break' || kind === 'continue') {
      if (!this.#loops) throw new Fault(`{{${kind}}} outside {{range}}`);
      this.#next();
      this.#close();
      return { kind, line };
    }
    const sets = this.#sees([':=', '='], 1);
    const value = this.#expression();
    this.#close();
    return { kind: sets ? 'evaluate' : 'print', value, line };
  }

  #control(kind: Control['kind']): Statement {
    const { line } = this.#next();
    this.#descend();
    this.#scopes.push(new Map());
    const head = this.#pipeline(kind === 'range');
    this.#close();
    if (kind === 'range') this.#loops++;
    const body = this.#list();
    if (kind === 'range') this.#loops--;

    let otherwise: Statement[] = [];
    const hasElse = this.#accept('else');
    // "else if" and "else with" share the one {{end}}.
    if (hasElse && kind !== 'range' && this.#sees([kind])) otherwise = [this.#control(kind)];
    else {
      if (hasElse) {
        this.#close();
        otherwise = this.#list();
      }
      if (this.#sees(['else'])) throw new Fault(`{{${kind}}} has a second {{else}}`);
      if (!this.#accept('end')) throw new Fault(`{{${kind}}} has no {{end}}`, line);
      this.#close();
    }
    this.#scopes.pop();
    this.#depth--;
    return { kind, ...head, body, otherwise, line };
  }

  #expression(): Expression {
    const { slots, value } = this.#pipeline(false);
    return slots.length ? { kind: 'assign', slots, value, line: value.line } : value;
  }

  #pipeline(allowsPair: boolean): Pick<Control, 'slots' | 'value'> {
    const names: string[] = [];
    const variableBefore = (...symbols: string[]): boolean =>
      this.#peek()?.kind === 'variable' && this.#sees(symbols, 1);
    if (allowsPair && variableBefore(',')) {
      names.push(this.#next().text);
      this.#next();
      if (!variableBefore(':=', '=')) throw new Fault('range takes two variables at most, as in $key, $value := .Map');
    }
    if (variableBefore(':=', '=')) names.push(this.#next().text);
    const declares = names.length > 0 && this.#next().text === ':=';

    const depth = this.#depth;
    let value = this.#command();
    while (this.#accept('|')) value = this.#command(value);
    this.#depth = depth;
    return { value, slots: names.map((name) => (declares ? this.#declare(name) : this.#slotOf(name))) };
  }

  #command(piped?: Expression): Expression {
    this.#descend();
    const first = this.#peek();
    const head = this.#operand();
    const args: Expression[] = [];
    while (!this.#sees(['|', ')', '}}', '-}}'])) {
      if (!this.#peek()?.afterSpace) throw this.#unexpected(this.#next(), 'a space or "}}"');
      args.push(this.#operand());
    }
    if (first?.kind === 'word' && head.kind === 'call') return { ...head, args, piped };
    if (args.length || piped) throw new Fault('only a function can be given arguments');
    if (first?.text === 'nil') throw new Fault('nil is not a command');
    return head;
  }

  #operand(): Expression {
    const first = this.#next();
    const { line } = first;
    const names = first.kind === 'field' ? [first.text.slice(1)] : [];
    const of: Expression = names.length ? { kind: 'dot', line } : this.#term(first);
    while (first.text !== '.' && this.#peek()?.kind === 'field' && !this.#peek()?.afterSpace) {
      names.push(this.#next().text.slice(1));
    }
    return names.length ? { kind: 'fields', of, names, line } : of;
  }

  #term(token: Token): Expression {
    const { kind, text, line } = token;
    const constant = (value: Value): Expression => ({ kind: 'constant', value, line });
    if (kind === 'number') return constant(parseNumber(text));
    if (kind === 'quoted') return constant(text.startsWith("'") ? parseCharacter(text) : parseString(text));
    if (kind === 'variable') return { kind, name: text, slot: this.#slotOf(text), line };
    if (text === '.') return { kind: 'dot', line };
    if (text === '(') {
      const inner = this.#expression();
      if (!this.#accept(')')) throw this.#unexpected(this.#next(), '")"');
      return inner;
    }
    if (kind !== 'word') throw this.#unexpected(token, 'a value');
    if (CONSTANTS.has(text)) return constant(CONSTANTS.get(text) ?? null);
    if (UNSUPPORTED.includes(text)) throw new Fault(`"${text}" is not supported`);
    const builtin = FUNCTIONS.get(text);
    if (!builtin) throw new Fault(`unknown function "${text}"`);
    return { kind: 'call', name: text, builtin, args: [], line };
  }
}

export function parse(tokens: Token[]): Statement[] {
  return new Parser(tokens).template();
}
