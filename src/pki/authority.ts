// OSAPI's own certificate authority, for a controller and broker that are given no certificate.
import 'reflect-metadata';
import { createPrivateKey, KeyObject, type webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const YEAR_MS = 365 * 24 * 3600 * 1000;

type Keys = webcrypto.CryptoKeyPair;

function newKeys(): Promise<Keys> {
  return crypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']) as Promise<Keys>;
}

/** It starts in the past, for hosts whose clock is behind. */
function validity(years: number): { notBefore: Date; notAfter: Date } {
  return { notBefore: new Date(Date.now() - YEAR_MS), notAfter: new Date(Date.now() + years * YEAR_MS) };
}

function bundle({ privateKey }: Keys, ...chain: x509.X509Certificate[]): string {
  const key = KeyObject.from(privateKey).export({ format: 'pem', type: 'pkcs8' }).toString().trim();
  return [...chain.map((certificate) => certificate.toString('pem').trim()), key].join('\n');
}

/** Its certificate and key, as PEM. */
export async function newAuthority(): Promise<string> {
  const keys = await newKeys();
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: `CN=OSAPI CA ${crypto.randomUUID().slice(0, 8)}`,
    keys,
    signingAlgorithm: ALGORITHM,
    ...validity(30),
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return bundle(keys, certificate);
}

/** A server's certificate, the authority's, and the server's key, as PEM. */
export async function issue(authority: string, names: readonly string[]): Promise<string> {
  const issuer = new x509.X509Certificate(x509.PemConverter.decodeFirst(authority));
  const der = createPrivateKey(authority).export({ format: 'der', type: 'pkcs8' });
  const keys = await newKeys();
  const certificate = await x509.X509CertificateGenerator.create({
    subject: 'CN=OSAPI',
    issuer: issuer.subject,
    publicKey: keys.publicKey,
    signingKey: await crypto.subtle.importKey('pkcs8', der, ALGORITHM, false, ['sign']),
    signingAlgorithm: ALGORITHM,
    ...validity(10),
    extensions: [
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      new x509.SubjectAlternativeNameExtension(names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }))),
      await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey),
    ],
  });
  return bundle(keys, certificate, issuer);
}
