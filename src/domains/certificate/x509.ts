// Reads certificates, and refuses whatever else a file might carry into a world-readable folder.
import { X509Certificate } from 'node:crypto';
import { quote } from '../../text/phrases.ts';

const BLOCK = /-----BEGIN CERTIFICATE-----([^-]*)-----END CERTIFICATE-----/g;

/** The DER bytes of each certificate in PEM text. */
export function pemBlocks(text: string): Buffer[] {
  return [...text.matchAll(BLOCK)].map(([, body = '']) => Buffer.from(body, 'base64'));
}

/** `name` is for the errors, which never quote the content. */
export function parseCertificates(bytes: Buffer, name: string): X509Certificate[] {
  const text = bytes.toString('latin1');
  if (/-----BEGIN [A-Z0-9 ]*PRIVATE KEY/.test(text)) {
    throw new Error(`${quote(name)} holds a private key: upload the certificate alone`);
  }
  const refusal = `${quote(name)} is not an X.509 certificate in PEM or DER`;
  const blocks = pemBlocks(text);
  if (blocks.length !== text.split('-----BEGIN ').length - 1) {
    throw new Error(`${refusal}: it has a PEM block that is cut short or of another kind`);
  }
  return (blocks.length ? blocks : [bytes]).map((der) => {
    let certificate: X509Certificate;
    try {
      certificate = new X509Certificate(der);
    } catch (cause) {
      throw new Error(refusal, { cause });
    }
    if (certificate.raw.length < der.length) throw new Error(`${refusal}: other data follows the certificate`);
    return certificate;
  });
}

export function expiryOf(certificate: X509Certificate): Date {
  return new Date(certificate.validTo);
}
