import { PassThrough } from 'node:stream';
import { expect, it } from 'vitest';
import { linesOf } from './lines.ts';

it('gives whole lines across chunks, and then the error of the stream', async () => {
  const stream = new PassThrough();
  const lines = linesOf(stream);
  stream.write('one\ntw');
  expect((await lines.next()).value).toBe('one');
  stream.write('o\n');
  expect((await lines.next()).value).toBe('two');
  stream.destroy(new Error('cut'));
  await expect(lines.next()).rejects.toThrow('cut');
});

it('closes the stream of a reader that leaves, and lets a late error pass', async () => {
  const stream = new PassThrough();
  stream.write('one\ntwo\n');
  for await (const _ of linesOf(stream)) break;
  expect(stream.destroyed).toBe(true);
  expect(() => stream.emit('error', new Error('late'))).not.toThrow();
});
