import { describe, expect, it } from 'vitest';
import { boolean, decimal, duration, integer, listOf, mapOf, oneOf, record, size, text } from './setting.ts';

// biome-ignore format: a table
describe.each([
  ['boolean', boolean, { true: true, Yes: true, 1: true, ' off ': false, FALSE: false }, ['', 'maybe', '2']],
  ['integer', integer(-1, 99), { '-1': -1, 0: 0, '010': 10, 99: 99 }, ['-2', '100', '1.0', '1e1', '0x10', '1 0']],
  ['decimal', decimal, { 0: 0, '2.50': 2.5 }, ['2,5', '-1', 'Infinity', '9'.repeat(400)]],
  ['duration', duration('1s'), { '1s': 1000, '7d': 604_800_000 }, ['0', '999ms', '30']],
  ['size', size, { 0: 0, '-1': 0, 1024: 1024, '512MiB': 2 ** 29, '2 GiB': 2 ** 31 }, ['1MB', '1.5GiB', '-2', '-1GiB', '9999999999TiB']],
  ['oneOf', oneOf('file', 'memory'), { file: 'file', Memory: 'memory' }, ['disk', '']],
  ['listOf', listOf(text), { '': [], 'a, b': ['a', 'b'], '"a,b",c': ['a,b', 'c'] }, []],
  ['mapOf', mapOf(text, 2), { '': {}, 'a=1, b=x=y': { a: '1', b: 'x=y' } }, ['a', 'a b=1', '__proto__=1', 'a=1,b=2,c=3']],
  ['record', record({ a: text }), { 'a=1': { a: '1' } }, ['', 'a=1,b=2']],
])('%s', (_, read, taken, refused) => {
  it.each(Object.entries(taken))('reads %j', (value, meaning) => {
    expect(read({ value, where: 'KEY' })).toEqual(meaning);
  });

  it.each(refused)('refuses %j, and says where', (value) => {
    expect(() => read({ value, where: 'KEY' })).toThrow(/^KEY /);
  });
});
