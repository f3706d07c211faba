import fc from 'fast-check';
import { createColors } from 'picocolors';
import stringWidth from 'string-width';
import { describe, expect, it } from 'vitest';
import { gridOf } from '../catalog/grid.ts';
import { layOut } from './table-layout.ts';

const colors = createColors(false);
const id = '0190c0de-0000-7000-8000-000000000001';
const long = 'some words that do not fit';

describe('layOut', () => {
  // biome-ignore format: a table
  it.each([
    ['aligns columns and drops empty ones', 80, [['a', '', 'x'], ['bbb', '', '']], ['A    C', 'a    x', 'bbb']],
    ['counts wide characters', 80, [['日本', 'x'], ['a', 'y']], ['A     B', '日本  x', 'a     y']],
    ['makes control characters harmless', 80, [['\x1b[2J', 'a\r\nb\n']], ['A        B', '\\x1b[2J  a', '         b']],
    ['wraps the widest column', 20, [['a', long], ['b', 'c']], ['A  B', 'a  some words that', '   do not fit', 'b  c']],
    ['wraps prose before it breaks a word', 35, [['ComponentUnreachable', long], ['b', 'c']], [`${'A'.padEnd(22)}B`, 'ComponentUnreachable  some words', `${' '.repeat(22)}that do not`, `${' '.repeat(22)}fit`, `${'b'.padEnd(22)}c`]],
    ['turns one wide row vertical', 30, [['abcdef', long]], ['A  abcdef', `B  ${long}`]],
    ['wraps nothing in a pipe', Infinity, [['a', long.repeat(4)]], ['A  B', `a  ${long.repeat(4)}`]],
    ['keeps an id whole', 52, [[id, long], [id, 'c']], [`${'A'.padEnd(38)}B`, `${id}  some words`, `${' '.repeat(38)}that do not`, `${' '.repeat(38)}fit`, `${id}  c`]],
    ['says when it leaves a column out', 44, [[id, 'b', 'c', long], [id, 'b', 'c', '']], [`${'A'.padEnd(38)}B  C`, `${id}  b  c`, `${id}  b  c`, 'D does not fit: widen the terminal, or use --json']],
  ])('%s', async (_, width, rows, lines) => {
    expect((await layOut({ headers: ['A', 'B', 'C', 'D'], rows }, { width, colors })).split('\n')).toEqual(lines);
  });

  it.each([
    [80, ['a.example.com', 'b.eu.example.com', 'b.us.example.com', 'c']],
    [30, ['a.*', 'b.eu.example.com', 'b.us.example.com', 'c']],
  ])('at %i columns names hosts as %j', async (width, shown) => {
    const rows = ['a.example.com', 'b.eu.example.com', 'b.us.example.com', 'c'].map((name) => [name, 'one two three']);
    const text = await layOut({ headers: ['HOSTNAME', 'B'], rows }, { width, colors });
    expect(text.match(/^[a-c]\S*/gm)).toEqual(shown);
  });

  it('fits any text into the width, and loses none of it', async () => {
    const cell = fc.string({ unit: fc.constantFrom(...'ab ./日\n'), maxLength: 120, size: 'max' });
    const letters = (text: string) => [...text.replace(/[\sA-C]/g, '')].sort().join('');
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(cell, cell, cell)), fc.integer({ min: 20, max: 100 }), async (rows, width) => {
        const text = await layOut({ headers: ['A', 'B', 'C'], rows }, { width, colors });
        expect(text.split('\n').filter((line) => stringWidth(line) > width)).toEqual([]);
        expect(letters(text)).toBe(letters(rows.flat().join('')));
      }),
      { numRuns: 40 },
    );
  });
});

describe('gridOf', () => {
  it.each([
    ['mem_size:bytes', { mem_size: 1536 }, 'MEM SIZE', '1.5 KiB'],
    ['CPU=a.b:percent', { a: { b: 12.345 } }, 'CPU', '12.3%'],
    ['at:age', { at: new Date(Date.now() - 7_230_000).toISOString() }, 'AT', '2h'],
    ['at:time', { at: new Date(2030, 0, 2, 3, 4, 5).toISOString() }, 'AT', '2030-01-02 03:04:05'],
    ['at:time', { at: 'never' }, 'AT', 'never'],
    ['id:short', { id }, 'ID', '0190c0de-000'],
    ['list.name', { list: [{ name: 'a' }, { name: 'b' }] }, 'NAME', 'a, b'],
    ['labels', { labels: { a: 'b', c: [1] } }, 'LABELS', 'a=b, c=[1]'],
    ['on', { on: false }, 'ON', 'no'],
    ['a.b', {}, 'B', ''],
  ])('reads %s', (column, reply, header, cell) => {
    expect(gridOf({ columns: [column] }, reply)).toMatchObject({ headers: [header], rows: [[cell]] });
  });

  it('gives a row to each entry of a map that passes the filter', () => {
    const table = { rows: 'parts', where: { type: 'x' }, columns: ['key'] };
    expect(gridOf(table, { parts: { a: { type: 'x' }, b: { type: 'y' } } }).rows).toEqual([['a']]);
  });
});
