// Which certificate the API and the broker present, and how a client on the same machine trusts it.
import { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { ensurePrivate, readNamed, readPrivate, writePrivate } from '../config/state-files.ts';
import { controllerKeyPath } from './key-files.ts';

/** A generated certificate with less time left is replaced at the next start. */
const RENEW_MS = 5 * 365 * 24 * 3600 * 1000;

export type Listener = 'controller.api' | 'nats.server';

export interface CertificateFiles {
  cert: string;
  key: string;
}

function given(config: Config, listener: Listener): CertificateFiles | undefined {
  const { cert, key } = listener === 'nats.server' ? config.nats.server.tls : config.controller.api.tls;
  return cert && key ? { cert, key } : undefined;
}

export function certificatesIn(pem: string): X509Certificate[] {
  const blocks = pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [];
  try {
    return blocks.map((block) => new X509Certificate(block));
  } catch {
    return [];
  }
}

function serves(pem: string, authority: X509Certificate, names: readonly string[]): boolean {
  const [own] = certificatesIn(pem);
  if (!own?.verify(authority.publicKey) || Date.parse(own.validTo) < Date.now() + RENEW_MS) return false;
  return names.every((name) => (isIP(name) ? own.checkIP(name) : own.checkHost(name)));
}

async function generated(config: Config, advertised: string): Promise<CertificateFiles> {
  const [authorityPath, path] = [controllerKeyPath(config, 'authority.pem'), controllerKeyPath(config, 'server.pem')];
  const fresh = readPrivate(authorityPath) ?? (await (await import('./authority.ts')).newAuthority());
  const authority = ensurePrivate(authorityPath, () => fresh);
  const [root] = certificatesIn(authority);
  if (!root) throw new UsageError(`${authorityPath} is damaged: restore it from a backup`);
  const earlier = readPrivate(path) ?? '';
  const names = [advertised, 'localhost', '127.0.0.1', '::1'];
  if (!serves(earlier, root, names)) {
    // Hosts that joined under an earlier name go on using it.
    const kept = certificatesIn(earlier)[0]?.subjectAltName?.split(', ') ?? [];
    const all = new Set([...names, ...kept.map((name) => name.slice(name.indexOf(':') + 1))]);
    writePrivate(path, await (await import('./authority.ts')).issue(authority, [...all]));
  }
  return { cert: path, key: path };
}

/** The files that are given, else under `advertise` generated ones. `undefined` means no TLS. */
export async function certificateFiles(config: Config, listener: Listener): Promise<CertificateFiles | undefined> {
  return given(config, listener) ?? (config.advertise ? generated(config, config.advertise) : undefined);
}

/** What the listener on this machine presents, its own certificate first. */
export function presentedChain(config: Config, listener: Listener): X509Certificate[] {
  const files = given(config, listener);
  const pem = files
    ? readNamed(files.cert, `${listener}.tls.cert`)
    : readPrivate(controllerKeyPath(config, 'server.pem'));
  return certificatesIn(pem ?? '');
}

/** Trusts what is in the listener's own file, under any name: a certificate seldom names the loopback address. */
export function localTrust(config: Config, listener: Listener): ConnectionOptions {
  const ca = presentedChain(config, listener).map(String);
  return ca.length ? { ca, allowPartialTrustChain: true, checkServerIdentity: () => undefined } : {};
}
