// The managed server's configuration file. JSON is a subset of its format, and keeps every value plain text.
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import type { Config } from '../config/schema.ts';
import { LOCAL_USER, localPassword } from './credentials.ts';

export function storeDir(config: Config): string {
  return resolve(config.nats.server.store_dir ?? join(config.state_dir, 'nats'));
}

export function serverConfig(config: Config): string {
  const { host, port, tls, auth } = config.nats.server;
  const users = [
    { user: LOCAL_USER, password: localPassword(config) },
    ...(auth.type === 'nkey' ? [] : auth.users.map(({ username, password }) => ({ user: username, password }))),
    ...(auth.type === 'user_pass' ? [] : auth.nkeys.map((nkey) => ({ nkey }))),
  ];
  const settings = {
    server_name: hostname(),
    host,
    port,
    logtime: false,
    jetstream: { store_dir: storeDir(config), sync_interval: 'always' },
    ...(tls.cert && { tls: { cert_file: tls.cert, key_file: tls.key, timeout: 10 } }),
    ...(auth.type !== 'none' && { authorization: { users, timeout: 10 } }),
  };
  return JSON.stringify(settings, null, 2);
}
