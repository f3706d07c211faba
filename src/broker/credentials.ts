// How a component finds the broker and proves itself to it.

import { type NodeConnectionOptions, nkeyAuthenticator } from '@nats-io/transport-node';
import { hostAndPort, reachable } from '../config/addresses.ts';
import type { Config, ConnectionConfig } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { ensurePrivate, readNamed, statePath } from '../config/state-files.ts';

export const LOCAL_USER = 'osapi';

export function localPassword(config: Config): string {
  return ensurePrivate(statePath(config, 'broker.password'));
}

function identity(config: Config, { auth }: ConnectionConfig, key: string): NodeConnectionOptions {
  if (auth.type === 'none') return {};
  if (auth.nkey_file && auth.type !== 'user_pass') {
    const [seed] = /^SU[A-Z2-7]{56}$/m.exec(readNamed(auth.nkey_file, `${key}.auth.nkey_file`)) ?? [];
    if (!seed) throw new UsageError(`${auth.nkey_file} holds no user nkey seed, which starts with SU`);
    return { authenticator: nkeyAuthenticator(Buffer.from(seed)) };
  }
  if (auth.username) return { user: auth.username, pass: auth.password };
  return { user: LOCAL_USER, pass: localPassword(config) };
}

function tlsOf({ tls }: ConnectionConfig, key: string): NodeConnectionOptions['tls'] {
  if (!(tls.enabled ?? (tls.ca || tls.cert))) return undefined;
  const read = (name: 'ca' | 'cert' | 'key'): string | undefined =>
    tls[name] && readNamed(tls[name], `${key}.tls.${name}`);
  return { ca: read('ca'), cert: read('cert'), key: read('key') };
}

export function connectionOptions(config: Config, side: 'controller' | 'agent', name: string): NodeConnectionOptions {
  const { nats } = config[side];
  const { server } = config.nats;
  const single = hostAndPort(nats.host ?? reachable(server.host), nats.port ?? server.port);
  return {
    servers: nats.servers.length ? nats.servers : [single],
    name: nats.client_name ?? name,
    tls: tlsOf(nats, `${side}.nats`),
    ...identity(config, nats, `${side}.nats`),
  };
}

/** For the process that supervises the server. */
export function managedServerOptions(config: Config): NodeConnectionOptions {
  const { host, port } = config.nats.server;
  return {
    servers: hostAndPort(reachable(host), port),
    name: 'osapi-nats',
    tls: tlsOf(config.controller.nats, 'controller.nats'),
    user: LOCAL_USER,
    pass: localPassword(config),
  };
}
