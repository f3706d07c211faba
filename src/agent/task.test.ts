import { expect, it } from 'vitest';
import { Unsupported } from '../host/errors.ts';
import { taskOf } from './task.ts';

const job = { v: 1, operation: 'command.exec.execute', options: {}, data: { command: 'true' }, modifies: true };

it.each([
  ['job format 2', { v: 2 }],
  ['the operation node.teleport', { operation: 'node.teleport' }],
  ['the option rehearse', { options: { rehearse: true } }],
  ['the field jail of command.exec.execute', { data: { command: 'true', jail: '/srv' } }],
])('skips a job from a later release, with %s', (what, later) => {
  expect(() => taskOf({ ...job, ...later })).toThrow(Unsupported);
  expect(() => taskOf({ ...job, ...later })).toThrow(`does not know ${what}: upgrade it`);
});

it('refuses a change that comes as a query, which takes no claim', () => {
  expect(() => taskOf({ ...job, modifies: false })).toThrow('a change was sent as a query');
});
