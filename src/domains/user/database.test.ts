import { expect, it } from 'vitest';
import { systemIdTest } from './database.ts';

const ids = [0, 499, 500, 999, 1000, 60_000, 61_184, 65_534, 200_000];

it.each([
  ['no login.defs', '', [1000, 60_000, 200_000]],
  ['a lower start', '#UID_MIN 1\nSYS_UID_MIN 100\nUID_MIN\t\t\t 500\nGID_MIN 2\n', [500, 999, 1000, 60_000, 200_000]],
])('tells regular accounts from system ones with %s', (_, loginDefs, regular) => {
  expect(ids.filter((id) => !systemIdTest(loginDefs, 'UID')(id))).toEqual(regular);
});
