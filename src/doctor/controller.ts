// Calls the controller as the CLI would: whether it answers, takes the token, and agrees on the time.
import { IncomingMessage } from 'node:http';
import { destinationOf } from '../cli/connect.ts';
import { httpTransport } from '../cli/http-transport.ts';
import { tlsOptionsOf } from '../cli/tls.ts';
import { variableOf } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { statePath } from '../config/state-files.ts';
import { Client, type Transport } from '../sdk/index.ts';
import { messageOf } from '../text/phrases.ts';
import { VERSION } from '../version.ts';
import { expiry, type Finding, failed, ok, PATIENCE_MS, START, warning } from './finding.ts';

export interface Visit {
  finding: Finding;
  /** Only when the controller answered. */
  client?: Client;
  /** How far this machine's clock is ahead of the controller's. */
  aheadMs?: number;
}

export async function visitController(config: Config): Promise<Visit> {
  const { url, token, isLocal } = destinationOf(config);
  let aheadMs: number | undefined;
  try {
    const send = httpTransport(url.protocol === 'https:' ? await tlsOptionsOf(config, url, isLocal) : undefined);
    const transport: Transport = async (request) => {
      const response = await send({ ...request, signal: AbortSignal.timeout(PATIENCE_MS) });
      const date = response.body instanceof IncomingMessage && response.body.headers.date;
      if (date) aheadMs = Date.now() - Date.parse(date);
      return response;
    };
    const client = new Client({ url: url.href, token, transport });
    const { version } = await client.version.get();
    const detail = `${url.origin} is version ${version}`;
    const finding =
      version === VERSION ? ok(detail) : warning(`${detail}, and this is ${VERSION}`, 'upgrade the older');
    return { finding, client, aheadMs };
  } catch (error) {
    if (error instanceof UsageError) return { finding: failed(error.message) };
    const key = /certificate/.test(messageOf(error)) ? 'controller.client.ca' : 'controller.client.url';
    return { finding: failed(messageOf(error), isLocal ? START : `see that it runs, and check ${key}`) };
  }
}

export async function checkToken(config: Config, client: Client): Promise<Finding[]> {
  const { token } = destinationOf(config);
  const variable = variableOf('controller.client.security.bearer_token');
  const advice =
    token && !config.controller.client.security.bearer_token
      ? `delete ${statePath(config, 'admin.token')} and restart the controller`
      : `run osapi token generate on the controller's machine, and put the token in ${variable}`;
  if (!token) return [failed('this user has no token', advice)];
  return client.me.get().then(
    ({ subject, roles, expires_at }) => [
      expiry(`the token of ${subject} (${roles.join(', ')})`, Date.parse(expires_at), advice),
    ],
    (error: unknown) => [failed(messageOf(error), advice)],
  );
}
