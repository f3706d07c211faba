import fc from 'fast-check';
import { expect, it } from 'vitest';
import { validate } from '../../catalog/validate.ts';
import { listsName, preservesHostname, withName } from './name-files.ts';
import { hostnameOperations } from './operations.ts';

it.each([
  ['a'.repeat(70), 'at most 64 characters'],
  ...['a'.repeat(64), '', '-a', 'a-', 'a..b', 'a.', 'a_b', 'a b', 'a\n'].map((name) => [name, 'must be letters']),
])('refuses the name %j', (hostname, message) => {
  expect(() => validate(hostnameOperations.hostname.update, { hostname })).toThrow(message);
});

it.each([
  ['old\n', 'new\n'],
  ['', 'new\n'],
  ['new', 'new'],
  ['# Rack 4\n\nold\n', '# Rack 4\n\nnew\n'],
  ['# Rack 4', '# Rack 4\nnew\n'],
])('turns the hostname file %j into %j', (before, after) => {
  expect(withName(before, 'new')).toBe(after);
});

it('finds nothing to change in a file that it has changed', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a# \n') }), (text) => {
      expect(withName(withName(text, 'new'), 'new')).toBe(withName(text, 'new'));
    }),
  );
});

it.each([
  ['127.0.1.1\tweb.example.com WEB\n', true],
  ['127.0.1.1 web-01 # web\n', false],
])('finds web in the hosts file %j: %s', (hosts, listed) => {
  expect(listsName(hosts, 'web')).toBe(listed);
});

it.each([
  [[''], false],
  [['# preserve_hostname: true\n'], false],
  [['preserve_hostname: false\n', 'preserve_hostname: True # ours'], true],
  [['preserve_hostname: true', 'preserve_hostname: false'], false],
])('cloud-init with %j preserves the name: %s', (files, preserves) => {
  expect(preservesHostname(files)).toBe(preserves);
});
