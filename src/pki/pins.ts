// A pin is the digest of a CA's certificate. With it, a client takes the certificate itself from the server.
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectTls, type DetailedPeerCertificate } from 'node:tls';
import { hostAndPort } from '../config/addresses.ts';
import { digestOf } from './digest.ts';

const TIMEOUT_MS = 10_000;

export class WrongAuthority extends Error {}

/** `undefined` when the chain does not end in its root, as a public CA's does not. Clients then use the system's CAs. */
export function pinOf(chain: readonly X509Certificate[]): string | undefined {
  const last = chain.at(-1);
  return last?.verify(last.publicKey) ? digestOf(last.raw) : undefined;
}

/** Sends nothing but the handshake. A NATS server `greets` before that. */
export async function fetchPinned(host: string, port: number, pin: string, { greets = false } = {}): Promise<string> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const plain = connect({ host, port, signal });
  try {
    await once(plain, greets ? 'data' : 'connect', { signal });
    const socket = connectTls({ socket: plain, rejectUnauthorized: false });
    await once(socket, 'secureConnect', { signal });
    const chain = new Set<DetailedPeerCertificate>([socket.getPeerCertificate(true)]);
    for (const { issuerCertificate } of chain) if (issuerCertificate) chain.add(issuerCertificate);
    // A server that is cut off before it has the last of the handshake logs an error.
    await new Promise<void>((resolve) => socket.on('error', () => resolve()).end(resolve));
    const pinned = [...chain].find(({ raw }) => digestOf(raw) === pin);
    if (pinned) return new X509Certificate(pinned.raw).toString();
    throw new WrongAuthority(`the certificate of ${hostAndPort(host, port)} is not from the pinned CA ${pin}`);
  } finally {
    plain.destroy();
  }
}
