import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { fillFacts, referenceValues } from './fact-references.ts';

const values = referenceValues('web-01', {
  architecture: 'amd64',
  kernel_version: '6.1.0-18-amd64',
  fqdn: 'web-01.example.com',
  containerized: false,
  primary_interface: 'eth0',
  custom: { dns: '10.0.0.53', 'dns-backup': '10.0.0.54', db: { port: 5432 }, loop: '@fact.arch', dollars: '$& $1' },
});

describe('a reference', () => {
  it.each([
    ['@fact.hostname', 'web-01'],
    ['@fact.arch/@fact.kernel', 'amd64/6.1.0-18-amd64'],
    ['root@fact.fqdn', 'rootweb-01.example.com'],
    ['@fact.containerized', 'false'],
    ['@fact.interface.primary', 'eth0'],
    ['@fact.hostname.example.org', 'web-01.example.org'],
    ['@fact.hostname-old', 'web-01-old'],
    ['@fact.custom.dns-backup', '10.0.0.54'],
    ['@fact.custom.db.port', '5432'],
    ['It is @fact.custom.db.', 'It is {"port":5432}.'],
    ['@fact.custom.loop', '@fact.arch'],
    ['@fact.custom.dollars', '$& $1'],
    ['@@fact.hostname @@fact.nothing', '@fact.hostname @fact.nothing'],
    ['@factory a@@b', '@factory a@@b'],
  ])('%s gives %s', (text, filled) => {
    expect(fillFacts({ text }, values, {})).toEqual({ text: filled });
  });

  it.each([
    ['@fact.hostnme', 'unknown fact reference @fact.hostnme (did you mean hostname?)'],
    ['@fact.hostnames', 'unknown fact reference @fact.hostnames'],
    ['@fact.custom.db.prot', 'unknown fact reference @fact.custom.db.prot (did you mean custom.db.port?)'],
    ['@fact.custom.constructor', 'unknown fact reference @fact.custom.constructor'],
    ['@fact.', 'write @@fact. for the literal text'],
  ])('%s fails by name', (text, message) => {
    expect(() => fillFacts({ text }, values, {})).toThrow(message);
  });

  it('fails where this host lacks the fact', () => {
    expect(() => fillFacts({ name: '@fact.interface.primary' }, referenceValues('web-01', {}), {})).toThrow(
      'this host has no value for @fact.interface.primary',
    );
  });

  it('is filled at any depth, but not in a secret', () => {
    const input = { routes: [{ via: '@fact.custom.dns', metric: 5 }], vars: { a: [null] }, password: '@fact.x' };
    expect(fillFacts(input, values, { secrets: ['password'] })).toEqual({
      ...input,
      routes: [{ via: '10.0.0.53', metric: 5 }],
    });
  });

  it('leaves any input without one as it is', () => {
    fc.assert(fc.property(fc.jsonValue(), (vars) => void expect(fillFacts({ vars }, values, {})).toEqual({ vars })));
  });
});

describe('in a shell script', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'osapi-facts-'));
  writeFileSync(join(cwd, 'for-globs'), '');
  afterAll(() => rmSync(cwd, { recursive: true }));

  function shell(script: string, value: string) {
    const facts = referenceValues('web-01', { custom: { v: value } });
    const { command } = fillFacts({ command: script }, facts, { shellFields: ['command'] });
    return execFileSync('/bin/sh', ['-c', command], { cwd, encoding: 'utf8', stdio: 'pipe' });
  }

  // biome-ignore format: a table
  const awkward = [
    '', 'plain', 'two  words', '; touch made', '$(touch made)', '`touch made`', "'; touch made; '", '"; touch made; "',
    'a\ntouch made', '> made', '*', '~', '\\', '$HOME', '# no', ')', '-n', 'done', '1', 'é', '@fact.hostname',
  ];

  // In what is printed, V stands for the value.
  const scripts = [
    ["printf '[%s]' @fact.custom.v", '[V]'],
    ['printf "[%s]" "a @fact.custom.v b"', '[a V b]'],
    ["printf '[%s]' 'a @fact.custom.v b'", '[a V b]'],
    [`printf '[%s]' "it's @fact.custom.v" '"@fact.custom.v'`, `[it's V]["V]`],
    [`printf %s "$(printf '[%s]' @fact.custom.v "@fact.custom.v")@fact.custom.v"`, '[V][V]V'],
    ["# it's @fact.custom.v\nprintf '[%s]' @fact.custom.v", '[V]'],
    ["true &&# it's\nprintf '[%s]' @fact.custom.v", '[V]'],
    [`printf '[%s]' \\' @fact.custom.v`, "['][V]"],
    [`printf '[%s]' "dir\\@fact.custom.v" \\@fact.custom.v '\\@fact.custom.v'`, '[dir\\V][V][\\V]'],
    [`x=a; printf '[%s]' "$x@fact.custom.v"`, '[aV]'],
    ["printf '[%s]' @fact.custom.v>&1", '[V]'],
    ['x=@fact.custom.v; cat <<END\n[$x]\nEND', '[V]\n'],
  ];

  it.each(scripts)('a value stays data in: %s', (script, printed) => {
    for (const value of awkward) expect(shell(script, value)).toBe(printed.split('V').join(value));
    expect(readdirSync(cwd)).toEqual(['for-globs']);
  });

  it('any mix of special characters stays data', () => {
    const value = fc.string({ unit: fc.constantFrom(...'\'"\\$(){}`#*?~;&|<> \n\tq') });
    fc.assert(
      fc.property(fc.constantFrom(...scripts), value, ([script, printed], text) => {
        expect(shell(script, text)).toBe(printed.split('V').join(text));
      }),
    );
  });

  it('a value is never a keyword', () => {
    expect(shell('@fact.custom.v 2>/dev/null; echo $?', 'done')).toBe('127\n');
  });

  it.each([
    ['cat <<END\n@fact.custom.v\nEND', '41\n'],
    ['echo $((@fact.custom.v + 1))', '42\n'],
    ['echo `echo @fact.custom.v`', '41\n'],
  ])('takes only a plain word in: %s', (script, printed) => {
    expect(shell(script, '41')).toBe(printed);
    expect(() => shell(script, '$(touch made)')).toThrow('@fact.custom.v holds shell characters');
  });
});
