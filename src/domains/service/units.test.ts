import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { validate } from '../../catalog/validate.ts';
import { serviceOperations } from './operations.ts';
import { describeService, isKnown, isTemplate, parseUnitFiles, parseUnits, unitName } from './units.ts';

/** Captured from systemd 252. */
const captured = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');

test('reads systemctl show, for an alias, a masked, a missing and a static unit, and a timer', () => {
  const rows = parseUnits(captured('show.txt')).filter(isKnown).map(describeService).map(Object.values);
  expect(rows).toEqual([
    ['chrony.service', 'active', true, 'enabled', 'chrony, an NTP client/server', 55],
    ['console-getty.service', 'inactive', false, 'masked', 'console-getty.service', 0],
    ['dbus.service', 'active', false, 'static', 'D-Bus System Message Bus', 50],
    ['fstrim.timer', 'inactive', false, 'masked', 'fstrim.timer', 0],
  ]);
});

test('reads systemctl list-unit-files', () => {
  const files = parseUnitFiles(captured('list-unit-files.txt'));
  expect(files.size).toBe(10);
  expect(Object.fromEntries(files)).toMatchObject({
    'chrony-wait.service': 'disabled',
    'chronyd.service': 'alias',
    'getty@.service': 'enabled',
    'netplan-ovs-cleanup.service': 'enabled-runtime',
  });
});

test('any description comes back whole, and changes no other property', () => {
  const description = fc.oneof(fc.string({ unit: 'grapheme' }), fc.constant('ActiveState=failed'));
  const property = fc.property(fc.array(description), (descriptions) => {
    const text = descriptions.map((line) => `Description=${line}\nId=a.service\nActiveState=active\n`).join('\n');
    expect(parseUnits(text)).toMatchObject(descriptions.map((Description) => ({ Description, ActiveState: 'active' })));
  });
  fc.assert(property);
});

test.each([
  ['nginx', 'nginx.service', false],
  ['nginx.service', 'nginx.service', false],
  ['php8.2-fpm', 'php8.2-fpm.service', false],
  ['getty@tty2', 'getty@tty2.service', false],
  ['systemd-fsck@dev-disk-by\\x2dlabel-a', 'systemd-fsck@dev-disk-by\\x2dlabel-a.service', false],
  ['getty@', 'getty@.service', true],
  ['backup.timer', 'backup.timer', false],
])('%s names %s', (name, unit, template) => {
  expect(validate(serviceOperations.service.get, { name })).toEqual({ name });
  expect([unitName(name), isTemplate(unit)]).toEqual([unit, template]);
});

test.each(['', '-H', '../x', 'a/b', '*', 'a?', 'a b', 'a\n', '@a', '.', 'poweroff.target'])('refuses %j', (name) => {
  expect(() => validate(serviceOperations.service.start, { name })).toThrow('name must be a');
});
