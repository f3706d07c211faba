// What a template may use up, and how it fails.

/** Characters in the source, in the output, and in any one value. */
export const MAX_TEXT: number = 8 * 1024 * 1024;
/** Characters in all values that functions return, which bounds what variables can hold between them. */
export const MAX_TOTAL_TEXT: number = 16 * MAX_TEXT;
/** Escaping multiplies a string's size, and the time limit cannot interrupt it. */
const MAX_ESCAPED_TEXT = 512 * 1024;
export const MAX_TOKENS = 500_000;
export const MAX_DEPTH = 200;
export const MAX_WIDTH = 10_000;
export const TIME_LIMIT_MS = 2000;

/** What is wrong with a template. Code that does not know the line leaves it to its caller. */
export class Fault extends Error {
  line: number | undefined;

  constructor(reason: string, line?: number) {
    super(reason);
    this.line = line;
  }
}

export function checkLength(length: number, what = 'a value'): void {
  if (length > MAX_TEXT) throw new Fault(`${what} is longer than ${MAX_TEXT} characters`);
}

export function escapable(text: string): string {
  if (text.length > MAX_ESCAPED_TEXT) throw new Fault(`cannot escape more than ${MAX_ESCAPED_TEXT} characters at once`);
  return text;
}

/** Joins what `convert` makes of each item, and stops as soon as that is too long. */
export function joinBounded<Item>(
  items: readonly Item[],
  separator: string,
  convert: (item: Item, index: number) => string,
): string {
  let text = '';
  for (const [index, item] of items.entries()) {
    text += (index ? separator : '') + convert(item, index);
    checkLength(text.length);
  }
  return text;
}
