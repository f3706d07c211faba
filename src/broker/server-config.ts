// The managed server's configuration file. JSON is a subset of its format, and keeps every value plain text.
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import type { Config } from '../config/schema.ts';
import { certificateFiles } from '../pki/certificates.ts';
import { KeyPair, newSeed } from '../pki/keys.ts';
import { ACCOUNTS, sharing } from './confinement.ts';
import { issuerKey, LOCAL_USER, localPassword } from './credentials.ts';
import { layoutOf, namespaceOf, Subjects } from './layout.ts';

const TIMEOUT_SECONDS = 10;

export function storeDir(config: Config): string {
  return resolve(config.nats.server.store_dir ?? join(config.state_dir, 'nats'));
}

/** Who may connect and what they reach. The streams are in the same account with or without PKI, so it can be switched. */
export function accessSettings(config: Config): object {
  const { auth } = config.nats.server;
  const logins = [
    { username: LOCAL_USER, password: localPassword(config) },
    ...(auth.type === 'nkey' ? [] : auth.users),
  ];
  const nkeys = auth.type === 'user_pass' ? [] : auth.nkeys;
  const users = [
    ...logins.map(({ username, password }) => ({ user: username, password })),
    ...nkeys.map((nkey) => ({ nkey })),
  ];
  const main = { jetstream: 'enabled', users };
  const open = auth.type === 'none' && { no_auth_user: LOCAL_USER };
  if (!config.controller.pki.enabled) {
    return { accounts: { [ACCOUNTS.main]: main }, authorization: { timeout: TIMEOUT_SECONDS }, ...open };
  }
  const namespace = namespaceOf(config, config.controller.nats);
  const shared = sharing(layoutOf(config, namespace), new Subjects(namespace));
  // The server challenges a client's key only if it knows some key. Nobody holds this one.
  const unused = { nkey: new KeyPair(newSeed(), '').nkey };
  const auth_users = [...logins.map(({ username }) => username), ...nkeys];
  return {
    accounts: {
      [ACCOUNTS.main]: { ...main, ...shared.main },
      [ACCOUNTS.agents]: { users: [unused], ...shared.agents },
      [ACCOUNTS.system]: shared.system,
    },
    system_account: ACCOUNTS.system,
    authorization: {
      timeout: TIMEOUT_SECONDS,
      auth_callout: { issuer: issuerKey(config).nkey, account: ACCOUNTS.main, auth_users },
    },
    ...open,
  };
}

export async function serverConfig(config: Config): Promise<string> {
  const { host, port } = config.nats.server;
  const files = await certificateFiles(config, 'nats.server');
  const settings = {
    server_name: hostname(),
    host,
    port,
    logtime: false,
    jetstream: { store_dir: storeDir(config), sync_interval: 'always' },
    ...(files && { tls: { cert_file: files.cert, key_file: files.key, timeout: TIMEOUT_SECONDS } }),
    ...accessSettings(config),
  };
  return JSON.stringify(settings, null, 2);
}
