// Debian's trust store: certificates in two folders, from which update-ca-certificates makes a bundle and links.
import type { X509Certificate } from 'node:crypto';
import { readdir, readlink, rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { ifMissing } from '../../host/errors.ts';
import { exists, readText } from '../../host/platform.ts';
import { tool } from '../../host/run.ts';
import type { Step } from '../../host/step.ts';
import type { Certificate } from './operations.ts';
import { pemBlocks } from './x509.ts';

export const UPDATER = 'update-ca-certificates';
const SYSTEM_FOLDER = '/usr/share/ca-certificates';
const CUSTOM_FOLDER = '/usr/local/share/ca-certificates';
const LINK_FOLDER = '/etc/ssl/certs';
const BUNDLE = `${LINK_FOLDER}/ca-certificates.crt`;

export type Installed = Pick<Certificate, 'name' | 'source'> & { path: string };

export function certificatePath(name: string): string {
  return `${CUSTOM_FOLDER}/osapi-${name}.crt`;
}

function linkPath(name: string): string {
  return `${LINK_FOLDER}/osapi-${name}.pem`;
}

/** Of /etc/ca-certificates.conf, in which `!` marks a certificate that is not trusted. */
export function parseSelection(text: string): string[] {
  return text.split('\n').filter((line) => /^[^#!].*\.crt$/.test(line));
}

export async function installedCertificates(): Promise<Installed[]> {
  const custom = (await readdir(CUSTOM_FOLDER, { recursive: true }).catch(ifMissing)) ?? [];
  const system = parseSelection((await readText('/etc/ca-certificates.conf')) ?? '');
  const describe = (source: Installed['source'], folder: string, files: string[]): Installed[] =>
    files
      .filter((file) => file.endsWith('.crt'))
      .map((file) => ({ name: file.replace(/^osapi-|\.crt$/g, ''), source, path: `${folder}/${file}` }))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  return [...describe('custom', CUSTOM_FOLDER, custom), ...describe('system', SYSTEM_FOLDER, system)];
}

/** Whether the store was last built with this certificate's file in it. */
export async function isLinked(name: string): Promise<boolean> {
  return (await readlink(linkPath(name)).catch(() => '')) === certificatePath(name);
}

export async function isTrusted(name: string, certificates: X509Certificate[]): Promise<boolean> {
  const bundle = pemBlocks((await readText(BUNDLE)) ?? '');
  return certificates.every(({ raw }) => bundle.some((der) => der.equals(raw))) && isLinked(name);
}

async function removeLinks(name: string): Promise<void> {
  for (const file of await readdir(LINK_FOLDER)) {
    const link = `${LINK_FOLDER}/${file}`;
    if ((await readlink(link).catch(() => '')) === basename(linkPath(name))) await rm(link);
  }
  await rm(linkPath(name), { force: true });
}

/**
 * The updater notices neither new content in a file nor a file that is gone, and leaves the links to it as they
 * were. Its --fresh would mend that by unlinking every CA for some seconds, so only this one's links are removed.
 */
export function rebuildStep(name: string): Step {
  async function run(): Promise<void> {
    const wanted = await exists(certificatePath(name));
    if (wanted) await removeLinks(name);
    await tool(UPDATER, [], { timeoutMs: 120_000 });
    // Last, so that a removal which was cut short still shows as unfinished.
    if (!wanted) await removeLinks(name);
  }
  return { description: `rebuild ${BUNDLE}`, run };
}
