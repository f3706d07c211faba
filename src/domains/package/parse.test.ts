import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { validate } from '../../catalog/validate.ts';
import { packageOperations } from './operations.ts';
import { complaintIn, parseKeptBack, parsePackages, parsePolicy, parseSimulation, parseUpgradable } from './parse.ts';

const captured = (name: string) => readFileSync(new URL(`fixtures/${name}.txt`, import.meta.url), 'utf8');
const NEWER = '1:2.0~rc1-1';

describe('the output of dpkg and apt', () => {
  it('gives each package its state, its hold and its size in bytes', () => {
    expect(parsePackages(captured('dpkg-query'), 'amd64')).toMatchObject([
      { name: 'bad', status: 'half-configured', held: false },
      { name: 'conf', status: 'config-files' },
      { name: 'libstdc++6', architecture: 'amd64', description: 'GNU Standard C++ Library v3', size: 2686 * 1024 },
      { name: 'old32:i386', version: '1.0' },
      { name: 'tiny', status: 'installed', held: true },
    ]);
  });

  it('loses no package to an odd line, a missing size or a pending trigger', () => {
    expect(parsePackages('what?\n\nman-db\tarm64\t2\tinstall\ttriggers-pending\t\ta\tb\n', 'arm64')).toMatchObject([
      { name: 'man-db', status: 'installed', size: 0, description: 'a b' },
    ]);
  });

  it('lists updates under the names that apt takes', () => {
    expect(parseUpgradable(captured('upgradable'), 'amd64')).toEqual([
      { name: 'old32:i386', current_version: '1.0', new_version: '2' },
      { name: 'tiny', current_version: '1.0', new_version: NEWER },
    ]);
  });

  it.each([
    ['two versions', captured('policy'), { name: 'tiny', candidate: NEWER, versions: [NEWER, '1.0'] }],
    [
      'a version that is only installed',
      captured('policy').replace(/(1\.0 500\n).*\n/, '$1'),
      { name: 'tiny', candidate: NEWER, versions: [NEWER] },
    ],
    [
      'a virtual package',
      'virt:\n  Installed: (none)\n  Candidate: (none)\n  Version table:\n',
      { name: 'virt', versions: [] },
    ],
    ['an unknown package', '', undefined],
  ])('has the policy of %s', (_, text, policy) => {
    expect(parsePolicy(text)).toEqual(policy);
  });

  it('tells what a simulated run would do', () => {
    expect(parseSimulation(captured('simulate-install'))).toEqual([
      { name: 'old32:i386', from: '1.0', to: '2' },
      { name: 'tiny-lib', to: '1.0' },
      { name: 'tiny', from: '1.0', to: NEWER },
      { name: 'tiny-app', to: '1.0' },
    ]);
    expect(parseSimulation(captured('simulate-purge'))).toEqual([{ name: 'conf' }, { name: 'tiny', from: '1.0' }]);
    expect(parseSimulation('Conf bad (1.0 localhost [all])\n')).toEqual([{ name: 'bad', from: '1.0', to: '1.0' }]);
    expect(parseKeptBack(captured('simulate-upgrade'))).toEqual(['tiny']);
    expect(parseKeptBack(captured('simulate-install'))).toEqual([]);
  });

  it.each([
    ['unmet-dependency', /^The following packages have unmet dependencies:\n unmet : Depends: nothing /],
    ['failed-script', /^Setting up bad \(1\.0\) \.\.\.\nno\ndpkg: error processing package bad /],
  ])('is cut down to the cause after %s', (name, start) => {
    expect(complaintIn(captured(name))).toMatch(start);
  });

  it('gives back any package that it was printed from, whatever lies around it', () => {
    const name = fc.stringMatching(/^[a-z0-9][a-z0-9+.-]{1,20}$/);
    const version = fc.stringMatching(/^\d[A-Za-z0-9.+~:-]{0,20}$/);
    fc.assert(
      fc.property(name, version, version, fc.string({ unit: 'binary' }), (name, from, to, noise) => {
        const among = (line: string) => `${noise}\n${line}\n${noise}`;
        expect(parsePackages(among(`${name}\tall\t${from}\thold\tinstalled\t2\tx`), 'amd64')).toContainEqual(
          expect.objectContaining({ name, version: from, size: 2048 }),
        );
        expect(parseSimulation(among(`Inst ${name} [${from}] (${to} Debian:12/stable [all]) []`))).toEqual([
          { name, from, to },
        ]);
        expect(parseUpgradable(among(`${name}/a,b ${to} all [upgradable from: ${from}]`), 'amd64')).toEqual([
          { name, current_version: from, new_version: to },
        ]);
        const table = ` *** ${from} 100\n        100 /var/lib/dpkg/status\n     ${to} 500\n        500 file:/srv ./ Packages`;
        expect(
          parsePolicy(among(`${name}:\n  Installed: ${from}\n  Candidate: ${to}\n  Version table:\n${table}`)),
        ).toEqual({ name, candidate: to, versions: [to] });
      }),
    );
  });
});

describe('a package name', () => {
  const check = (name: string) => () => validate(packageOperations.package.install, { name });

  it.each(['libstdc++6', 'libc6:amd64', 'g++', '0ad', 'python3.11', 'libc0.3:hurd-i386'])('may be %s', (name) => {
    expect(check(name)).not.toThrow();
  });

  it.each(['', '-y', 'lib*', './a.deb', 'a=1', 'a/sid', '~i', '?installed', 'a b', 'a\n', 'a:amd64-'])(
    'may not be %j',
    (name) => {
      expect(check(name)).toThrow('must be a package name');
    },
  );
});
