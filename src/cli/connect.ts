// Gives a command its client: which controller, which token, and a span when tracing is on.
import type { Command } from 'commander';
import { hostAndPort, reachable } from '../config/addresses.ts';
import { variableOf } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { readPrivate, statePath } from '../config/state-files.ts';
import { ApiError, Client, type Transport } from '../sdk/index.ts';
import { startSpan, startTracing, stopTracing } from '../telemetry/tracing.ts';
import { messageOf, quote } from '../text/phrases.ts';
import { httpTransport } from './http-transport.ts';
import { note, printJson } from './output.ts';
import { configOf, wantsJson } from './settings.ts';
import { tlsOptionsOf } from './tls.ts';

export interface Destination {
  url: URL;
  token?: string;
  /** It is the controller of this machine's `state_dir`. */
  isLocal: boolean;
}

/** Another user's state folder is closed to this one, who may have a token of their own. */
function readIfAllowed(path: string): string | undefined {
  try {
    return readPrivate(path);
  } catch {
    return undefined;
  }
}

function localUrl(config: Config): string {
  const { host, port, tls } = config.controller.api;
  const configured = `${tls.cert || config.advertise ? 'https' : 'http'}://${hostAndPort(reachable(host), port)}`;
  return readIfAllowed(statePath(config, 'controller.url')) || configured;
}

function parseUrl(text: string): URL {
  if (!URL.canParse(text)) throw new UsageError(`the controller's address ${quote(text)} is not a valid URL`);
  return new URL(text);
}

/** The generated admin token goes to the local controller alone. */
export function destinationOf(config: Config): Destination {
  const { url: given, security } = config.controller.client;
  const local = localUrl(config);
  const url = parseUrl(given ?? local);
  const isLocal = URL.canParse(local) && url.href === new URL(local).href;
  const token = security.bearer_token ?? (isLocal ? readIfAllowed(statePath(config, 'admin.token')) : undefined);
  return { url, token, isLocal };
}

function logged(transport: Transport): Transport {
  return async (request) => {
    const started = performance.now();
    note(`> ${request.method} ${request.url}`);
    const response = await transport(request);
    note(`< ${response.status} after ${Math.round(performance.now() - started)} ms`);
    return response;
  };
}

function withAdvice(error: ApiError, { token, isLocal }: Destination, config: Config): ApiError {
  if (error.status !== 401 || token) return error;
  const generated = isLocal ? `, or run as a user who can read ${statePath(config, 'admin.token')}` : '';
  const advice = `put one in ${variableOf('controller.client.security.bearer_token')}${generated}`;
  return new ApiError(401, `the controller needs a token: ${advice}`, error.body);
}

/** Runs the task with a client. With `--json`, the body of a refusal is printed like any other. */
export async function withClient<T>(
  command: Command,
  task: (client: Client, config: Config) => Promise<T>,
): Promise<T> {
  const config = await configOf(command);
  const destination = destinationOf(config);
  const { url, token, isLocal } = destination;
  const transport = httpTransport(url.protocol === 'https:' ? await tlsOptionsOf(config, url, isLocal) : undefined);
  await startTracing(config, 'osapi-cli');
  const span = startSpan(command.name(), 'client');
  let failure: string | undefined;
  try {
    const headers: Record<string, string> = span.traceparent ? { traceparent: span.traceparent } : {};
    return await task(
      new Client({ url: url.href, token, headers, transport: config.debug ? logged(transport) : transport }),
      config,
    );
  } catch (error) {
    failure = messageOf(error);
    if (!(error instanceof ApiError)) throw error;
    if (wantsJson(command) && error.body !== undefined) printJson(error.body);
    throw withAdvice(error, destination, config);
  } finally {
    span.end({}, failure);
    await stopTracing();
  }
}
