// How a component finds the broker and proves itself to it.
import { type NodeConnectionOptions, nkeyAuthenticator } from '@nats-io/transport-node';
import { hostAndPort, reachable } from '../config/addresses.ts';
import type { Config, ConnectionConfig } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { ensurePrivate, readNamed, statePath } from '../config/state-files.ts';
import { localTrust } from '../pki/certificates.ts';
import { controllerKeyPath } from '../pki/key-files.ts';
import { KeyPair, newSeed } from '../pki/keys.ts';

export const LOCAL_USER = 'osapi';

type Side = 'controller' | 'agent';
type Tls = NodeConnectionOptions['tls'];

export function localPassword(config: Config): string {
  return ensurePrivate(statePath(config, 'broker.password'));
}

/** With this key a controller tells the broker what an agent may do. */
export function issuerKey(config: Config): KeyPair {
  const path = controllerKeyPath(config, 'issuer.key');
  return new KeyPair(
    ensurePrivate(path, () => newSeed('account')),
    path,
  );
}

/** `undefined` when the configuration names none. */
export function givenCredentials(config: Config, side: Side): NodeConnectionOptions | undefined {
  const { auth } = config[side].nats;
  if (auth.type === 'none') return {};
  if (auth.nkey_file && auth.type !== 'user_pass') {
    const [seed] = /^SU[A-Z2-7]{56}$/m.exec(readNamed(auth.nkey_file, `${side}.nats.auth.nkey_file`)) ?? [];
    if (!seed) throw new UsageError(`${auth.nkey_file} holds no user nkey seed, which starts with SU`);
    return { authenticator: nkeyAuthenticator(Buffer.from(seed)) };
  }
  return auth.username ? { user: auth.username, pass: auth.password } : undefined;
}

export function localCredentials(config: Config): NodeConnectionOptions {
  return { user: LOCAL_USER, pass: localPassword(config) };
}

export function givenTls({ tls }: ConnectionConfig, side: Side): Tls {
  if (!(tls.enabled ?? (tls.ca || tls.cert))) return undefined;
  const files = (['ca', 'cert', 'key'] as const).flatMap((name) =>
    tls[name] ? [[name, readNamed(tls[name], `${side}.nats.tls.${name}`)]] : [],
  );
  return Object.fromEntries(files);
}

/** The server that this configuration would start. */
export function localServer(config: Config, port: number = config.nats.server.port): NodeConnectionOptions {
  const { host, tls } = config.nats.server;
  const secure = config.advertise || tls.cert;
  return {
    servers: hostAndPort(reachable(host), port),
    tls: secure ? (localTrust(config, 'nats.server') as Tls) : undefined,
  };
}

/** Where the broker is, and how its certificate is checked. */
export function brokerAddress(config: Config, side: Side): NodeConnectionOptions {
  const { nats } = config[side];
  const port = nats.port ?? config.nats.server.port;
  const named = nats.servers.length ? nats.servers : nats.host && hostAndPort(nats.host, port);
  const { servers, tls } = named ? { servers: named, tls: undefined } : localServer(config, port);
  return { servers, tls: givenTls(nats, side) ?? tls };
}

export function connectionOptions(config: Config, side: Side, name: string): NodeConnectionOptions {
  return {
    ...brokerAddress(config, side),
    ...(givenCredentials(config, side) ?? localCredentials(config)),
    name: config[side].nats.client_name ?? name,
  };
}
