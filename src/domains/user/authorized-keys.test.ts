import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { validate } from '../../catalog/validate.ts';
import { hasKnownOptions, parseKeyLine, parseKeys, withKeys, withOnlyLines, withoutKeys } from './authorized-keys.ts';
import { userOperations } from './operations.ts';
import { fingerprintOf } from './ssh-keys.ts';

const captured = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');
const keys = captured('keys.pub').trim().split('\n');
const [ed25519, ecdsa, , rsa] = keys;
const bare = ed25519.replace(' ann@laptop', '');
const isKey = (line: string) => (key) => key.blob === parseKeyLine(line).blob;

describe('a line of authorized_keys', () => {
  it('has the fingerprint that ssh-keygen prints, for every type of key', () => {
    expect(parseKeys(captured('keys.pub')).map(fingerprintOf)).toEqual(captured('ssh-keygen.txt').match(/SHA256:\S+/g));
  });

  it.each([
    [bare, '', ''],
    [`  \t${bare.replace(' ', '\t')}\t two words\r\n`, '', 'two words'],
    [`from="10.0.0.0/8,192.168.0.0/16" ${bare} office`, 'from="10.0.0.0/8,192.168.0.0/16"', 'office'],
    [`command="echo \\"a b\\" # c",no-pty ${bare}`, 'command="echo \\"a b\\" # c",no-pty', ''],
    [`command="echo ${ecdsa}" ${bare}`, `command="echo ${ecdsa}"`, ''],
    [`${bare} ${ecdsa}`, '', ecdsa],
  ])('%j has its options and comment', (line, options, comment) => {
    expect(parseKeyLine(line)).toEqual({ ...parseKeyLine(bare), type: 'ssh-ed25519', options, comment });
    expect(hasKnownOptions(line)).toBe(true);
  });

  it('may name an RSA key by its signature algorithm, as sshd allows', () => {
    expect(parseKeyLine(rsa.replace('ssh-rsa', 'rsa-sha2-512'))).toEqual(parseKeyLine(rsa));
  });

  it.each([
    ['commented out', `# ${bare}`, 'must be a whole public key'],
    ['cut short', bare.slice(0, -4), 'must be a whole public key'],
    ['cut short at the end of a field', 'ssh-rsa AAAAB3NzaC1yc2EAAAADAQAB', 'must be a whole public key'],
    ['of another type than it says', bare.replace('ssh-ed25519', 'ssh-rsa'), 'must be a whole public key'],
    ['left in an open quote', `command="ls ${bare}`, 'must be a whole public key'],
    ['followed by a second one', `${bare}\n${ecdsa}`, 'must be one line'],
    ['given a misspelt option', `form="10.0.0.1" ${bare}`, 'has an option that sshd does not accept'],
    ['given an option without quotes', `from=10.0.0.1 ${bare}`, 'has an option that sshd does not accept'],
  ])('is refused as input when %s', (_, key, error) => {
    expect(() => validate(userOperations.sshKey.add, { name: 'ann', key })).toThrow(`key ${error}`);
  });

  it('is accepted with the line end of the file that it came from', () => {
    expect(validate(userOperations.sshKey.add, { name: 'ann', key: `${bare}\r\n` }).key).toBe(bare);
  });
});

describe('any authorized_keys file', () => {
  const byte = fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code));
  const piece = fc.oneof(
    byte,
    fc.constantFrom(' ', '\t', '"', '\\', '\\"', '#', ',', '\r', 'from=', 'ssh-rsa ', 'AAAA'),
  );
  const noise = fc.string({ unit: piece }).map((text) => text.replaceAll('\n', ''));
  const damaged = fc
    .tuple(fc.constantFrom(...keys.slice(1)), fc.nat(200), fc.nat(5), noise)
    .map(([key, at, cut, text]) => key.slice(0, at) + text + key.slice(at + cut));
  const otherLines = fc.array(fc.oneof(noise, damaged, fc.constantFrom(`# ${bare}`, ...keys.slice(1))));
  const options = fc.constantFrom('', 'no-pty ', ' from="a b,c" ');
  const runs = { numRuns: 500 };

  it('gains a key at its end, once, and keeps every byte', () => {
    fc.assert(
      fc.property(otherLines, (lines) => {
        const text = lines.join('\n');
        const added = withKeys(text, [ed25519, ed25519]);
        expect([`${text}${ed25519}\n`, `${text}\n${ed25519}\n`]).toContain(added);
        expect(parseKeys(added)).toEqual([...parseKeys(text), parseKeyLine(ed25519)]);
        expect(withKeys(added, [bare])).toBe(added);
      }),
      runs,
    );
  });

  it('loses every listing of a removed key, and no other byte', () => {
    fc.assert(
      fc.property(otherLines, otherLines, options, options, (above, below, first, second) => {
        const text = [first + bare, ...above, second + ed25519, ...below, 'last'].join('\n');
        expect(withoutKeys(text, isKey(bare))).toBe([...above, ...below, 'last'].join('\n'));
      }),
      runs,
    );
  });

  it('is left with its remarks and exactly the exclusive key', () => {
    fc.assert(
      fc.property(otherLines, options, (lines, option) => {
        const text = withKeys(withOnlyLines(['# ours', ...lines, option + ed25519].join('\n'), [ed25519]), [ed25519]);
        expect(parseKeys(text)).toEqual([parseKeyLine(ed25519)]);
        expect(text).toMatch(/^# ours\n/);
      }),
      runs,
    );
  });

  // At this size, work that grows with the square of a line's length would outlast the test's time limit.
  it.each([' ', '"', '\\"', 'A', 'a ', '\r', '="', 'a="\\'])('is read quickly when it has a megabyte of %j', (unit) => {
    const filler = unit.repeat(1e6 / unit.length);
    const text = `${filler}x\nssh-rsa ${filler}x\n${filler}x ${ecdsa}\n${bare} ${filler}x\n`;
    expect(parseKeys(text).filter(isKey(bare))).toHaveLength(1);
  });
});
