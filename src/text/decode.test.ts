import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeText } from './decode.ts';

it('reads the same text in every encoding that marks itself, with any line ends', () => {
  const lines = fc.array(fc.string({ unit: 'grapheme' }));
  fc.assert(
    fc.property(lines, fc.constantFrom('\n', '\r\n', '\r'), (parts, end) => {
      const saved = `\ufeff${parts.join(end)}`;
      for (const bytes of [Buffer.from(saved), Buffer.from(saved, 'utf16le'), Buffer.from(saved, 'utf16le').swap16()]) {
        expect(decodeText(bytes)).toBe(parts.join('\n'));
      }
    }),
  );
});

it.each([
  ['nothing', Buffer.alloc(0), ''],
  ['UTF-16LE with no mark', Buffer.from('a: é', 'utf16le'), 'a: é'],
  ['UTF-16BE with no mark', Buffer.from('a: é', 'utf16le').swap16(), 'a: é'],
  ['a doubled mark', Buffer.from('\ufeff\ufeffa'), 'a'],
  ['line ends that were converted twice', Buffer.from('a\r\r\nb'), 'a\nb'],
])('reads %s', (_, bytes, text) => expect(decodeText(bytes)).toBe(text));

it.each([
  ['Latin-1', Buffer.from('a\nb\né', 'latin1'), 'line 3 is not valid UTF-8'],
  ['UTF-16 that is cut short', Buffer.from('\ufeffab', 'utf16le').subarray(0, 5), 'line 1 is not valid UTF-16LE'],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 97, 0, 0, 0]), 'it is not UTF-8 or UTF-16 text'],
])('refuses %s rather than guess', (_, bytes, message) => expect(() => decodeText(bytes)).toThrow(message));
