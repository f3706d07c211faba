import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSelection } from './trust-store.ts';
import { expiryOf, parseCertificates } from './x509.ts';

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');
const pem = fixture('root.crt');
const der = new X509Certificate(pem).raw;
const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const encrypted = { cipher: 'aes-128-cbc', passphrase: 'test' };
const parse = (content) => parseCertificates(Buffer.from(content), 'ca');

test.each([
  ['PEM', pem, pem],
  ['DER', der, pem],
  ['PEM from Windows', `\uFEFF${pem.replaceAll('\n', '\r\n')}`, pem],
  ['PEM with no last newline', pem.trim(), pem],
  ['PEM among other text', `Subject: CN=Example\n${pem}a note`, pem],
  ['a chain', pem + pem, pem + pem],
])('%s is written as plain PEM', (_, content, written) => expect(parse(content).join('')).toBe(written));

test.each([
  ['a key after it', pem + privateKey.export({ type: 'pkcs8', format: 'pem' }), 'holds a private key'],
  ['a key before it', privateKey.export({ type: 'sec1', format: 'pem' }) + pem, 'holds a private key'],
  ['an encrypted key', pem + privateKey.export({ type: 'pkcs8', format: 'pem', ...encrypted }), 'holds a private key'],
  ['a key after DER', Buffer.concat([der, privateKey.export({ type: 'pkcs8', format: 'der' })]), 'other data follows'],
  ['a public key', publicKey.export({ type: 'spki', format: 'pem' }), 'of another kind'],
  ['a chain that is cut short', pem + pem.slice(0, 200), 'cut short'],
  ['a block of something else', pem.replace(/\n.*\n/, '\n'), 'not an X.509 certificate'],
  ['nothing', '', 'not an X.509 certificate'],
])('refuses %s', (_, content, message) => expect(() => parse(content)).toThrow(message));

test('reads the expiry as openssl prints it', () => {
  expect(expiryOf(parse(pem)[0]).toISOString()).toBe('2126-11-27T05:09:56.000Z');
});

test('refuses a certificate that is cut anywhere, or has anything after its DER', () => {
  const cut = fc.nat(der.length - 1).map((length) => der.subarray(0, length));
  const extended = fc.uint8Array({ minLength: 1 }).map((extra) => Buffer.concat([der, extra]));
  fc.assert(fc.property(fc.oneof(cut, extended), (bytes) => void expect(() => parse(bytes)).toThrow('"ca" is not')));
});

test('reads the selected certificates of ca-certificates.conf', () => {
  const text = fixture('ca-certificates.conf').replace('mozilla/AC_RAIZ_FNMT-RCM.crt', '!$&');
  expect(parseSelection(text)).toEqual(['mozilla/ACCVRAIZ1.crt', 'mozilla/AC_RAIZ_FNMT-RCM_SERVIDORES_SEGUROS.crt']);
});
