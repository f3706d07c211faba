import { dirname, normalize as normalizePath } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { validate } from '../../catalog/validate.ts';
import { dropInPath, normalize, parseDropIn, renderDropIn } from './drop-in.ts';
import { kernelPath } from './kernel.ts';
import { sysctlOperations } from './operations.ts';

const { create } = sysctlOperations.sysctl;

it.each([
  ['vm.swappiness', '/proc/sys/vm/swappiness'],
  ['net.ipv4.conf.eth1/40.forwarding', '/proc/sys/net/ipv4/conf/eth1.40/forwarding'],
  ['net.bridge.bridge-nf-call-iptables', '/proc/sys/net/bridge/bridge-nf-call-iptables'],
])('finds %s at %s', (key, path) => {
  validate(create, { key, value: '1' });
  expect(kernelPath(key)).toBe(path);
});

it.each([
  ...['swappiness', '-vm.swappiness', 'vm/swappiness', 'net.//.//.etc', 'net.*.rp_filter', 'vm.a=1', 'vm.a\n'].map(
    (key) => [{ key, value: '1' }, 'key must be a dotted name'],
  ),
  [{ key: 'vm.swappiness', value: ' ' }, 'value must not be empty'],
  [{ key: 'vm.swappiness', value: '1\nkernel.panic = 1' }, 'value must be one line'],
])('refuses %j', (input, message) => {
  expect(() => validate(create, input)).toThrow(message);
});

it('keeps every valid key inside its folders', () => {
  const keys = fc.string({ unit: fc.constantFrom('a', '.a', '/a', '.', '/', '-') }).map((rest) => `net.${rest}`);
  fc.assert(
    fc.property(
      keys.filter((key) => create.input.key.safeParse(key).success),
      (key) => normalizePath(kernelPath(key)) === kernelPath(key) && dirname(dropInPath(key)) === '/etc/sysctl.d',
    ),
  );
});

it.each([
  ['a.b = 20000\t60000\n', '20000 60000'],
  ['# a.b = 0\n;a.b = 0\n  a.b=1\r\na.bc = 2\n', '1'],
  ['a.b = 1\n-a.b = x=y', 'x=y'],
  ['', ''],
])('reads the file %j as %j', (text, value) => {
  expect(parseDropIn(text, 'a.b')).toBe(value);
});

it('reads back any value that it wrote', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }).map(normalize), (value) => {
      expect(parseDropIn(renderDropIn('a.b', value), 'a.b')).toBe(value);
    }),
  );
});
