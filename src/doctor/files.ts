// The state folder, and the certificates that the configuration names.
import { createPrivateKey } from 'node:crypto';
import { access, constants, lstat, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Config } from '../config/schema.ts';
import { readNamed } from '../config/state-files.ts';
import { ifMissing } from '../host/errors.ts';
import { presentedChain } from '../pki/certificates.ts';
import { listSome } from '../text/phrases.ts';
import { expiry, type Finding, failed, ok, warning } from './finding.ts';

export async function checkStateDir({ state_dir: folder }: Config): Promise<Finding[]> {
  const found = await stat(folder).catch(ifMissing);
  if (!found) return [ok(`${folder} is not there yet, and is made when it is needed`)];
  const isClosed = await access(folder, constants.R_OK | constants.W_OK).catch(() => true);
  if (isClosed) return [failed(`this user cannot write in ${folder}`, 'run this as root, or set state_dir')];
  const paths = (await readdir(folder)).map((name) => join(folder, name));
  const owners = await Promise.all(paths.map(async (path) => (await lstat(path).catch(ifMissing))?.uid ?? found.uid));
  const foreign = found.uid ? paths.filter((_, index) => owners[index] !== found.uid) : [];
  if (foreign.length) {
    return [failed(`the folder's owner does not own ${listSome(foreign)}`, `chown -R ${found.uid}: ${folder}`)];
  }
  return [found.mode & 0o022 ? warning(`other users can write in ${folder}`, `chmod 700 ${folder}`) : ok(folder)];
}

export function checkCertificates(config: Config): Finding[] {
  const listeners = [
    ['controller.api', config.controller.api.tls],
    ['nats.server', config.nats.server.tls],
  ] as const;
  return listeners.flatMap(([listener, { cert, key }]) => {
    if (!cert || !key) return [];
    const [own] = presentedChain(config, listener);
    if (!own) return failed(`${cert} holds no certificate`, `set ${listener}.tls.cert to a PEM file`);
    if (!own.checkPrivateKey(createPrivateKey(readNamed(key, `${listener}.tls.key`)))) {
      return failed(`${key} is not the key of ${cert}`, `set ${listener}.tls.key to the certificate's own key`);
    }
    return expiry(cert, Date.parse(own.validTo), 'renew it, and restart');
  });
}
