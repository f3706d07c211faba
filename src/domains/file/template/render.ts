// Templates in the syntax of Go's text/template, over JSON. They run no code, and their time and size are bounded.
import { evaluate } from './evaluator.ts';
import { tokenize } from './lexer.ts';
import { Fault } from './limits.ts';
import { parse } from './parser.ts';

export class TemplateError extends Error {
  readonly line: number;

  constructor(template: string, line: number, reason: string) {
    super(`template ${template}, line ${line}: ${reason}`);
    this.line = line;
  }
}

/** Throws a `TemplateError` for a mistake in the template, a missing key, or a limit reached. */
export function renderTemplate(source: string, data: unknown, name: string): string {
  try {
    return evaluate(parse(tokenize(source)), data);
  } catch (error) {
    throw error instanceof Fault ? new TemplateError(name, error.line ?? 1, error.message) : error;
  }
}
