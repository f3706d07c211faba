import fc from 'fast-check';
import { expect, it } from 'vitest';
import { splitList } from './list.ts';

it.each([
  ['', []],
  ['a, b', ['a', ' b']],
  ['a,,b,', ['a', '', 'b', '']],
  ['"a,b",c', ['a,b', 'c']],
  ['"say ""a,b"""', ['say "a,b"']],
  ['""', ['']],
  ['from="a,b",c', ['from="a,b"', 'c']],
  ['5" disk,b', ['5" disk', 'b']],
])('splits %s', (text, items) => expect(splitList(text)).toEqual(items));

it('gives back any items that were quoted', () => {
  const item = fc.string({ unit: fc.constantFrom(...'a," \n\\') });
  fc.assert(
    fc.property(fc.array(item), (items) => {
      expect(splitList(items.map((text) => `"${text.replaceAll('"', '""')}"`).join())).toEqual(items);
    }),
  );
});
