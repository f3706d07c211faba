// Whom the CLI trusts when it calls a controller over HTTPS.
import type { RequestOptions } from 'node:https';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { readNamed } from '../config/state-files.ts';
import { ConnectionError } from '../sdk/index.ts';
import { messageOf } from '../text/phrases.ts';

async function pinned(url: URL, pin: string): Promise<string> {
  const [{ DIGEST }, { fetchPinned }] = await Promise.all([import('../pki/digest.ts'), import('../pki/pins.ts')]);
  if (!DIGEST.test(pin)) throw new UsageError('the pin in controller.client.ca is not whole: copy it again');
  return fetchPinned(url.hostname.replace(/^\[|\]$/g, ''), Number(url.port || 443), pin).catch((cause: unknown) => {
    throw new ConnectionError(`cannot reach the controller at ${url.origin}: ${messageOf(cause)}`, { cause });
  });
}

/** Called only for an https address. `isLocal` says that it is the controller of this machine's `state_dir`. */
export async function tlsOptionsOf(config: Config, url: URL, isLocal: boolean): Promise<RequestOptions> {
  const { ca } = config.controller.client;
  if (ca) return { ca: ca.startsWith('SHA256:') ? await pinned(url, ca) : readNamed(ca, 'controller.client.ca') };
  return isLocal ? (await import('../pki/certificates.ts')).localTrust(config, 'controller.api') : {};
}
