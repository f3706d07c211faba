// Each port is free, or is held by the component that it is for, which then says how it is doing.
import { once } from 'node:events';
import type { RequestOptions } from 'node:https';
import { connect, createServer } from 'node:net';
import { json } from 'node:stream/consumers';
import { httpTransport } from '../cli/http-transport.ts';
import { hostAndPort, listenProblem, reachable } from '../config/addresses.ts';
import type { Config } from '../config/schema.ts';
import { errorCode } from '../host/errors.ts';
import { type Finding, failed, ok, PATIENCE_MS, warning } from './finding.ts';
import type { Roles } from './roles.ts';

interface Listener {
  key: 'nats.server' | 'controller.api' | `${'nats.server' | 'controller' | 'agent'}.metrics`;
  host: string;
  port: number;
  enabled?: boolean;
  secure?: boolean;
}

/** Nothing secret is sent, and the certificate has a check of its own. */
const ANY_CERTIFICATE: RequestOptions = { rejectUnauthorized: false };
const NAMES = { nats: 'the broker', controller: 'the controller', agent: 'the agent' };

function listenersOf({ nats, controller, agent, advertise }: Config, roles: Roles): Listener[] {
  const all: [boolean, Listener][] = [
    [roles.broker, { key: 'nats.server', ...nats.server }],
    [roles.broker, { key: 'nats.server.metrics', ...nats.server.metrics }],
    [roles.controller, { key: 'controller.api', ...controller.api, secure: !!(advertise || controller.api.tls.cert) }],
    [roles.controller, { key: 'controller.metrics', ...controller.metrics }],
    [roles.agent, { key: 'agent.metrics', ...agent.metrics }],
  ];
  return all.flatMap(([isHere, listener]) => (isHere && listener.port && listener.enabled !== false ? [listener] : []));
}

/** Empty for a component that is ready. Rejects when something else holds the port. */
async function problemOf({ key, host, port, secure }: Listener): Promise<string> {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  if (key === 'nats.server') {
    const socket = connect({ host: reachable(host), port, signal });
    const [greeting] = await once(socket, 'data').finally(() => socket.destroy());
    if (String(greeting).startsWith('INFO {')) return '';
  } else {
    const url = `${secure ? 'https' : 'http'}://${hostAndPort(reachable(host), port)}/health/ready`;
    const { body } = await httpTransport(ANY_CERTIFICATE)({ method: 'GET', url, headers: {}, signal });
    const { status, error } = (await json(body)) as { status?: string; error?: string };
    if (status === 'ready' || status === 'not_ready') return error ?? '';
  }
  throw new Error('another program answers');
}

async function checkPort(listener: Listener): Promise<Finding> {
  const { key, host, port } = listener;
  const [address, name] = [hostAndPort(host, port), NAMES[key.split('.')[0] as keyof typeof NAMES]];
  // A component does without its metrics.
  const fault = key.endsWith('.metrics') ? warning : failed;
  const server = createServer().listen(port, host);
  try {
    await once(server, 'listening');
    await once(server.close(), 'close');
    if (key !== 'agent.metrics') return ok(`${address} is free, for ${key}`);
    return warning(
      `${address} is free, so the agent is not running`,
      'systemctl start osapi-agent, or osapi agent start',
    );
  } catch (error) {
    if (errorCode(error) !== 'EADDRINUSE')
      return fault(listenProblem(error, host, port), `set ${key}.host and ${key}.port`);
  }
  return problemOf(listener).then(
    (problem) => (problem ? failed(`${name} at ${address} is not ready: ${problem}`) : ok(`${name} is at ${address}`)),
    () => fault(`another program holds ${address}`, `stop it (ss -ltnp names it), or set ${key}.port`),
  );
}

export async function checkPorts(config: Config, roles: Roles): Promise<Finding[]> {
  return Promise.all(
    listenersOf(config, roles).map((listener, _, all) => {
      const first = all.find(({ host, port }) => host === listener.host && port === listener.port) ?? listener;
      if (first === listener) return checkPort(listener);
      return failed(`${first.key} and ${listener.key} both have port ${first.port}`, `set ${listener.key}.port`);
    }),
  );
}
