import { expect, it } from 'vitest';
import { harmless } from './terminal.ts';

it.each([
  ['ordinary text', 'é 👩‍💻\tone\ntwo', 'é 👩‍💻\tone\ntwo'],
  ['an escape sequence', '\x1b[2J', '\\x1b[2J'],
  ['its one-byte form', '\x9b2J', '\\x9b2J'],
  ['characters that overwrite', 'failed\rok\b\x7f', 'failed\\x0dok\\x08\\x7f'],
  ['a change of direction', 'a\u202eb\u2066', 'a\\u202eb\\u2066'],
])('shows %s', (_, text, shown) => expect(harmless(text)).toBe(shown));
