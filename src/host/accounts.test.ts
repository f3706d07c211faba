import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findGroup, findUser, parseGroupLine, parsePasswdLine } from './accounts.ts';

test.each([
  [
    'ann:x:1000:100:Ann B,,,:/home/ann:/bin/bash\n',
    { name: 'ann', uid: 1000, gid: 100, comment: 'Ann B,,,', home: '/home/ann', shell: '/bin/bash' },
  ],
  ['pc$:*:7:8:::', { name: 'pc$', uid: 7, gid: 8, comment: '', home: '', shell: '' }],
  ['+::::::', undefined],
  ['#old:x:1:1::/:/bin/sh', undefined],
  ['ann:x:one:1::/:/bin/sh', undefined],
  ['', undefined],
])('passwd line %j', (line, user) => expect(parsePasswdLine(line)).toEqual(user));

test.each([
  ['sudo:x:27:ann,bo\n', { name: 'sudo', gid: 27, members: ['ann', 'bo'] }],
  ['domain users:*:513:', { name: 'domain users', gid: 513, members: [] }],
  ['sudo:x:27', undefined],
])('group line %j', (line, group) => expect(parseGroupLine(line)).toEqual(group));

test('reads back any passwd or group line', () => {
  const name = fc.stringMatching(/^[a-z_][a-z0-9_.-]*\$?$/);
  const text = fc.string({ unit: 'grapheme' }).filter((value) => !value.includes(':'));
  const id = fc.integer({ min: 0, max: 2 ** 32 - 2 });
  const users = fc.record({ name, uid: id, gid: id, comment: text, home: text, shell: fc.stringMatching(/^[\w/]*$/) });
  fc.assert(
    fc.property(users, fc.array(name), (user, members) => {
      const { name, uid, gid, comment, home, shell } = user;
      expect(parsePasswdLine(`${name}:x:${uid}:${gid}:${comment}:${home}:${shell}\n`)).toEqual(user);
      expect(parseGroupLine(`${name}:x:${gid}:${members}\n`)).toEqual({ name, gid, members });
    }),
  );
});

test.each(['root', 0, '0'])('finds root as %j', async (key) => {
  expect(await findUser(key)).toMatchObject({ name: 'root', uid: 0 });
  expect(await findGroup(key)).toMatchObject({ name: 'root', gid: 0 });
});

test.each(['no-such-account', '', '--help', '+0', ' 0', 4294967296, -1, 'root\0'])('finds no %j', async (key) => {
  expect([await findUser(key), await findGroup(key)]).toEqual([undefined, undefined]);
});
