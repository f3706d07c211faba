// Whom the CLI trusts when it calls a controller over HTTPS.
import type { RequestOptions } from 'node:https';
import type { Config } from '../config/schema.ts';
import { readNamed } from '../config/state-files.ts';

/** Called only for an https address. `isLocal` says that it is the controller of this machine's `state_dir`. */
export async function tlsOptionsOf(config: Config, _url: URL, _isLocal: boolean): Promise<RequestOptions> {
  const { ca } = config.controller.client;
  return ca ? { ca: readNamed(ca, 'controller.client.ca') } : {};
}
