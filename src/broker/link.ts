// The connection to the broker. Each connection is a session that sets up all it needs, and any fault ends
// the session and starts another. So nothing has to survive a reconnect, and nothing can die unnoticed in one.
import { setMaxListeners } from 'node:events';
import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import { type JetStreamClient, type JetStreamManager, jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect, type NatsConnection, type NodeConnectionOptions } from '@nats-io/transport-node';
import { aborted, backoff, type Deferred, deferred, pause, within } from '../async/timing.ts';
import type { Logger } from '../telemetry/log.ts';
import { messageOf } from '../text/phrases.ts';

const REQUEST_TIMEOUT_MS = 10_000;

export class BrokerAway extends Error {}

/** Trying again cannot help, so the component stops. */
export class Fatal extends Error {}

export interface Session {
  nc: NatsConnection;
  js: JetStreamClient;
  jsm: JetStreamManager;
  /** Fires when the session is over. */
  signal: AbortSignal;
  end(reason: unknown): void;
}

export interface Dialing extends NodeConnectionOptions {
  /** Where JetStream's API is, for an account that imports it. */
  apiPrefix?: string;
}

/** Called before each connection. The signal fires when the link is stopped. */
type Prepare = (signal: AbortSignal) => Dialing | Promise<Dialing>;

/** The client checks the certificate of a server that is given by its IP address against the name `localhost`. */
function checkingNames({ servers, tls }: NodeConnectionOptions): ConnectionOptions {
  const hosts = [servers ?? []].flat().map(hostOf);
  return {
    checkServerIdentity(_, certificate) {
      const mismatches = hosts.map((host) => checkServerIdentity(host, certificate));
      return mismatches.every(Boolean) ? mismatches[0] : undefined;
    },
    ...tls,
  };
}

export function hostOf(server: string): string {
  return new URL(`nats://${server.replace(/^\w+:\/\//, '')}`).hostname.replace(/^\[|\]$/g, '');
}

export function dial(options: NodeConnectionOptions): Promise<NatsConnection> {
  return connect({
    timeout: 12_000,
    pingInterval: 10_000,
    maxPingOut: 2,
    noAsyncTraces: true,
    ...options,
    tls: options.tls && (checkingNames(options) as NodeConnectionOptions['tls']),
    reconnect: false,
  });
}

export function serversOf({ servers }: NodeConnectionOptions): string {
  return [servers].flat().join(', ');
}

export async function openSession(nc: NatsConnection, over: AbortController, apiPrefix = '$JS.API'): Promise<Session> {
  const api = { timeout: REQUEST_TIMEOUT_MS, checkAPI: false, apiPrefix };
  const end = (reason: unknown): void => over.abort(reason ?? new Error('the connection closed'));
  setMaxListeners(0, over.signal);
  void nc.closed().then(end);
  return { nc, js: jetstream(nc, api), jsm: await jetstreamManager(nc, api), signal: over.signal, end };
}

export function explain(error: unknown): string {
  const said = error ? messageOf(error) : 'the connection closed';
  return /authorization|authentication/i.test(said) ? `the broker refused these credentials (${said})` : said;
}

function unlessAborted<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    promise.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}

/** `Ready` is whatever the owner's set-up makes of a session. */
export class Link<Ready> {
  /** Why there is no session, for errors and health checks. */
  problem = 'not connected yet';
  /** Whether there has ever been a session. */
  wasReady = false;
  readonly #prepare: Prepare;
  readonly #log: Logger;
  readonly #stopping = new AbortController();
  #ready: Ready | undefined;
  #next: Deferred<Ready> = deferred();
  #running: Promise<void> | undefined;
  #changedAt = performance.now();

  constructor(prepare: Prepare, log: Logger) {
    this.#prepare = prepare;
    this.#log = log;
    setMaxListeners(0, this.#stopping.signal);
  }

  get current(): Ready | undefined {
    return this.#ready;
  }

  /** Milliseconds since the link last came up or went down. */
  get age(): number {
    return performance.now() - this.#changedAt;
  }

  require(): Ready {
    if (this.#ready) return this.#ready;
    throw new BrokerAway(`the broker is not available: ${this.problem}`);
  }

  /** The current session, or else the next. Rejects once the link has stopped. */
  whenReady(): Promise<Ready> {
    return this.#next.promise;
  }

  /** Keeps trying, through any outage, until the task succeeds, the link stops or the signal fires. */
  async persist<T>(task: (ready: Ready) => Promise<T>, signal?: AbortSignal): Promise<T> {
    for (let failures = 0; ; failures++) {
      const ready = this.#ready ?? (await unlessAborted(this.whenReady(), signal));
      try {
        return await task(ready);
      } catch (error) {
        if (signal?.aborted || this.#stopping.signal.aborted) throw error;
        this.#log[failures === 3 ? 'warn' : 'debug']({ error }, 'the broker did not take a request; trying again');
        await pause(backoff(failures), this.#stopping.signal);
      }
    }
  }

  /** Connects, again and again. Resolves when stopped, and rejects on a `Fatal` error. */
  run(setUp: (session: Session) => Promise<Ready>): Promise<void> {
    this.#running = this.#loop(setUp).finally(() =>
      this.#next.reject(new BrokerAway('the connection was closed for good')),
    );
    return this.#running;
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#running?.catch(() => {});
  }

  async #loop(setUp: (session: Session) => Promise<Ready>): Promise<void> {
    const { signal } = this.#stopping;
    for (let failures = 0; !signal.aborted; failures++) {
      let where = '';
      const attempt = async (): Promise<unknown> => {
        const options = await unlessAborted(Promise.resolve(this.#prepare(signal)), signal);
        where = `${serversOf(options)}: `;
        return this.#serve(options, setUp);
      };
      const reason = await attempt().catch((error: unknown) => error);
      if (this.#ready) {
        if (this.age > 1000) failures = 0;
        this.#ready = undefined;
        this.#next = deferred();
        this.#changedAt = performance.now();
      }
      if (reason instanceof Fatal) {
        this.#next.reject(reason);
        throw reason;
      }
      if (signal.aborted) return;
      const problem = where + explain(reason);
      if (problem !== this.problem) this.#log.warn({ error: problem }, 'waiting for the broker');
      this.problem = problem;
      await pause(backoff(failures), signal);
    }
  }

  /** Lasts as long as one session, and gives the reason for its end. */
  async #serve(options: Dialing, setUp: (session: Session) => Promise<Ready>): Promise<unknown> {
    const nc = await unlessAborted(dial(options), this.#stopping.signal);
    const over = new AbortController();
    const stop = (): void => over.abort(new Error('stopping'));
    this.#stopping.signal.addEventListener('abort', stop);
    try {
      this.#stopping.signal.throwIfAborted();
      const session = await openSession(nc, over, options.apiPrefix);
      const ready = await Promise.race([setUp(session), aborted(over.signal)]);
      if (!ready || over.signal.aborted) return over.signal.reason;
      this.#ready = ready;
      this.wasReady = true;
      this.#changedAt = performance.now();
      this.problem = '';
      this.#next.resolve(ready);
      this.#log.debug({ server: nc.getServer() }, 'connected to the broker');
      await aborted(over.signal);
      return over.signal.reason;
    } finally {
      this.#stopping.signal.removeEventListener('abort', stop);
      over.abort(new Error('the connection closed'));
      if (this.#stopping.signal.aborted)
        await within(
          500,
          nc.flush().catch(() => {}),
        );
      await within(500, nc.close());
    }
  }
}
