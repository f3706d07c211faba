// Reaches the stores for a command, whether or not OSAPI is running.
import { brokerAddress, connectionOptions } from '../broker/credentials.ts';
import { dial, explain, openSession, type Session, serversOf } from '../broker/link.ts';
import { runningServer, startServer } from '../broker/server.ts';
import type { Config } from '../config/schema.ts';
import type { Logger } from '../telemetry/log.ts';

export function hasOwnBroker({ controller: { nats } }: Config): boolean {
  return !nats.host && !nats.servers.length;
}

function listening(config: Config, { host, port }: { host: string; port: number }, advertise?: string): Config {
  return { ...config, advertise, nats: { ...config.nats, server: { ...config.nats.server, host, port } } };
}

async function connected<T>(config: Config, task: (session: Session) => Promise<T>): Promise<T> {
  const nc = await dial(connectionOptions(config, 'controller', 'osapi-backup')).catch((cause: unknown) => {
    const where = serversOf(brokerAddress(config, 'controller'));
    throw new Error(`cannot reach the broker at ${where}: ${explain(cause)}`, { cause });
  });
  try {
    return await task(await openSession(nc, new AbortController()));
  } finally {
    await nc.close();
  }
}

/** This machine's own broker is started for the purpose when it is not running, out of the agents' reach. */
export async function withBroker<T>(config: Config, log: Logger, task: (session: Session) => Promise<T>): Promise<T> {
  if (!hasOwnBroker(config)) return connected(config, task);
  // It may have been started with flags that this command does not have.
  const running = runningServer(config);
  if (running) return connected(listening(config, running, running.tls && 'localhost'), task);
  const local = listening(config, { host: '127.0.0.1', port: config.nats.server.port });
  const server = await startServer(local, log);
  return connected(local, task).finally(() => server.stop());
}
