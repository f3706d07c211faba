import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatDuration, parseDuration } from './duration.ts';

it.each(
  Object.entries({
    0: 0,
    '250ms': 250,
    '30s': 30_000,
    '1.5m': 90_000,
    '1h30m': 5_400_000,
    '1h0m0s': 3_600_000,
    '7d': 604_800_000,
  }),
)('reads %s', (text, ms) => expect(parseDuration(text)).toBe(ms));

it.each([
  '',
  '30',
  's',
  '-1s',
  '1h30',
  '1 s',
  '1S',
  '1M',
  '1w',
  '1e3s',
  '1,5s',
  '1s\n',
  '999999999999d',
  '1s'.repeat(100_000),
])('refuses text %#', (text) => expect(parseDuration(text)).toBeUndefined());

it.each([
  [-5, '0ms'],
  [450, '450ms'],
  [999.6, '1s'],
  [2500, '2.5s'],
  [59_600, '1m'],
  [5_415_000, '1h30m'],
  [86_460_000, '1d'],
])('writes %d ms as %s', (ms, text) => expect(formatDuration(ms)).toBe(text));

it('reads what it writes, to within 5%', () => {
  const lengths = fc.oneof(fc.nat(100_000), fc.nat());
  fc.assert(fc.property(lengths, (ms) => Math.abs(parseDuration(formatDuration(ms)) - ms) <= ms * 0.05));
});

it('reads any text as nothing, or as a time that can be added to a date', () => {
  const text = fc.string({ unit: fc.constantFrom('0', '1', '99999', '.', '-', ' ', 'ms', ...'dhms'), maxLength: 6 });
  fc.assert(
    fc.property(text, (given) => {
      const ms = parseDuration(given) ?? 0;
      return Number.isSafeInteger(ms) && ms >= 0 && new Date(Date.now() + ms).getFullYear() < 10_000;
    }),
    { numRuns: 5000 },
  );
});
