import { createHash } from 'node:crypto';

export const DIGEST = /^SHA256:[\w-]{43}$/;

/** How a key or a certificate is shown to people. It needs no quoting in a shell or a URL. */
export function digestOf(bytes: Uint8Array): string {
  return `SHA256:${createHash('sha256').update(bytes).digest('base64url')}`;
}

export function fingerprintOf(publicKey: string): string {
  return digestOf(Buffer.from(publicKey, 'base64url'));
}
