import { expect, it } from 'vitest';
import { didYouMean, formatBytes, listSome, messageOf, plural, quote } from './phrases.ts';

const words = ['hostname', 'host', 'port', 'post'];

it.each([
  [messageOf(new Error('broken')), 'broken'],
  [messageOf('thrown text'), 'thrown text'],
  [plural(0, 'host'), '0 hosts'],
  [plural(1, 'host'), '1 host'],
  [quote('a "b"\nc'), '"a \\"b\\"\\nc"'],
  [quote('x'.repeat(101)), `"${'x'.repeat(100)}..."`],
  [listSome(words, 4), 'hostname, host, port, post'],
  [listSome(words, 1), 'hostname and 3 more'],
  [didYouMean('HOSTNAM', words), ' (did you mean hostname?)'],
  [didYouMean('pors', [...words, 'port'], 2), ' (did you mean port or post?)'],
  [didYouMean('timeout', words), ''],
  [formatBytes(0), '0 B'],
  [formatBytes(1023), '1023 B'],
  [formatBytes(1536), '1.5 KiB'],
  [formatBytes(2 ** 20 - 1), '1 MiB'],
  [formatBytes(2 ** 60), '1024 PiB'],
])('phrase %# reads %j', (phrase, expected) => expect(phrase).toBe(expected));
