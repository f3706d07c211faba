// Walks a parsed template and collects its output, within limits of time and size.
import { show } from './format.ts';
import { checkLength, Fault, MAX_TOTAL_TEXT, TIME_LIMIT_MS } from './limits.ts';
import type { Control, Expression, Statement } from './parser.ts';
import { isMap, isNil, isTrue, kindOf, member, required, sortedEntries, toValue, type Value } from './values.ts';

type Jump = 'break' | 'continue' | undefined;

function field(value: Value, name: string): Value {
  if (!isMap(value)) throw new Fault(`cannot read key "${name}" of ${kindOf(value)}`);
  return required(member(value, name));
}

function* entriesOf(value: Value): Iterable<[Value, Value]> {
  if (typeof value === 'bigint') for (let count = 0n; count < value; count++) yield [count, count];
  else if (Array.isArray(value)) for (const [index, item] of value.entries()) yield [BigInt(index), toValue(item)];
  else if (isMap(value)) yield* sortedEntries(value);
  else if (!isNil(value)) throw new Fault(`cannot range over ${kindOf(value)}`);
}

class Evaluator {
  output = '';
  line = 1;
  readonly #variables: Value[];
  readonly #deadline = performance.now() + TIME_LIMIT_MS;
  #textBuilt = 0;

  constructor(root: Value) {
    this.#variables = [root];
  }

  run(statements: Statement[], dot: Value): Jump {
    for (const statement of statements) {
      this.line = statement.line;
      const jump = this.#statement(statement, dot);
      if (jump) return jump;
    }
    return undefined;
  }

  #checkTime(): void {
    if (performance.now() > this.#deadline) throw new Fault(`still running after ${TIME_LIMIT_MS / 1000} seconds`);
  }

  #write(text: string): undefined {
    checkLength(this.output.length + text.length, 'the output');
    this.output += text;
  }

  #set(slots: number[], value: Value): Value {
    for (const slot of slots) this.#variables[slot] = value;
    return value;
  }

  #statement(statement: Statement, dot: Value): Jump {
    switch (statement.kind) {
      case 'text':
        return this.#write(statement.text);
      case 'print':
        return this.#write(show(this.#evaluate(statement.value, dot)));
      case 'evaluate':
        this.#evaluate(statement.value, dot);
        return undefined;
      case 'break':
      case 'continue':
        return statement.kind;
      default: {
        const value = this.#set(statement.slots, this.#evaluate(statement.value, dot));
        if (statement.kind === 'range') return this.#range(statement, value, dot);
        if (!isTrue(value)) return this.run(statement.otherwise, dot);
        return this.run(statement.body, statement.kind === 'with' ? value : dot);
      }
    }
  }

  #range({ slots, body, otherwise }: Control, value: Value, dot: Value): Jump {
    if (typeof value === 'bigint' && slots.length > 1) throw new Fault('range over an integer takes one variable');
    let empty = true;
    for (const [key, item] of entriesOf(value)) {
      empty = false;
      this.#checkTime();
      this.#set(slots.slice(0, -1), key);
      this.#set(slots.slice(-1), item);
      if (this.run(body, item) === 'break') break;
    }
    return empty ? this.run(otherwise, dot) : undefined;
  }

  #evaluate(expression: Expression, dot: Value): Value {
    this.line = expression.line;
    this.#checkTime();
    switch (expression.kind) {
      case 'constant':
        return expression.value;
      case 'dot':
        return dot;
      case 'variable': {
        const value = this.#variables[expression.slot];
        if (value === undefined) throw new Fault(`undefined variable ${expression.name}`);
        return value;
      }
      case 'fields':
        return expression.names.reduce(field, this.#evaluate(expression.of, dot));
      case 'assign':
        return this.#set(expression.slots, this.#evaluate(expression.value, dot));
      case 'call':
        return this.#call(expression, dot);
    }
  }

  #call({ name, builtin, args, piped, line }: Expression & { kind: 'call' }, dot: Value): Value {
    const last = piped ? [this.#evaluate(piped, dot)] : [];
    const [least, most] = builtin.takes;
    const given = args.length + last.length;
    if (given < least || given > most) {
      throw new Fault(`too ${given < least ? 'few' : 'many'} arguments for ${name}: ${given}`, line);
    }
    const values: Value[] = [];
    for (const arg of args) {
      const value = this.#evaluate(arg, dot);
      if (builtin.stopsAt?.(value)) return value;
      values.push(value);
    }
    this.line = line;
    const result = builtin.call(values.concat(last), () => this.#checkTime());
    if (typeof result === 'string') checkLength(result.length);
    if (typeof result === 'string' || Array.isArray(result)) this.#textBuilt += result.length;
    if (this.#textBuilt > MAX_TOTAL_TEXT) throw new Fault(`built more than ${MAX_TOTAL_TEXT} characters of values`);
    return result;
  }
}

export function evaluate(statements: Statement[], data: unknown): string {
  const root = toValue(data);
  const evaluator = new Evaluator(root);
  try {
    evaluator.run(statements, root);
    return evaluator.output;
  } catch (error) {
    if (error instanceof Fault) error.line ??= evaluator.line;
    throw error;
  }
}
