// How an agent gets onto the roster. It joins on every connection, and a controller makes its consumer.
import { errors, type NatsConnection, RequestError } from '@nats-io/transport-node';
import { Bucket, parseJson } from '../broker/bucket.ts';
import type { BrokerClock } from '../broker/clock.ts';
import { AGENT_API } from '../broker/confinement.ts';
import type { Subjects } from '../broker/layout.ts';
import { Fatal, type Session } from '../broker/link.ts';
import type { Config } from '../config/schema.ts';
import type { JoinReply, JoinRequest, Order, Welcome } from '../jobs/membership.ts';
import { FORMAT } from '../jobs/records.ts';
import type { KeyPair } from '../pki/keys.ts';
import { signedHeaders } from '../pki/signed-message.ts';
import { VERSION } from '../version.ts';
import type { Identity } from './identity.ts';

const JOIN_TIMEOUT_MS = 30_000;

/** What an agent has while it is connected and on the roster. */
export interface Joined {
  session: Session;
  welcome: Welcome;
  /** The name under which it joined. */
  hostname: string;
  responses: Bucket;
  registry: Bucket;
  facts: Bucket;
  fileState: Bucket;
}

export interface Joiner {
  config: Config;
  identity: Identity;
  subjects: Subjects;
  clock: BrokerClock;
  /** With PKI on. */
  key: KeyPair | undefined;
  /** Until it has joined once, being refused as a clone ends the agent. */
  first: boolean;
  onOrder(order: Order): void;
}

/** Asks whichever controller answers first. */
export async function ask<Reply>(nc: NatsConnection, subject: string, request: object, key?: KeyPair): Promise<Reply> {
  const payload = JSON.stringify(request);
  const reply = await nc
    .request(subject, payload, { timeout: JOIN_TIMEOUT_MS, headers: signedHeaders(key, subject, payload) })
    .catch((cause: unknown) => {
      const silent = cause instanceof errors.TimeoutError || (cause instanceof RequestError && cause.isNoResponders());
      throw silent ? new Error('no controller answers there yet', { cause }) : cause;
    });
  return reply.json<Reply>();
}

export async function joinFleet(session: Session, joiner: Joiner): Promise<Joined> {
  const { config, identity, subjects, clock } = joiner;
  const { machineId, instance, hostname, labels } = identity;
  session.nc.subscribe(subjects.orders(machineId, instance), {
    callback(error, message) {
      if (error) return session.end(error);
      message.respond();
      const order = parseJson(message.data) as Order | undefined;
      if (order?.order === 'rejoin') session.end(new Error('a controller asked this agent to join again'));
      else if (order) joiner.onOrder(order);
    },
  });
  const { back_off: _, ...consumer } = config.agent.consumer;
  const running_ms = Math.round(performance.now());
  const has_login = session.js.apiPrefix !== AGENT_API;
  const request: JoinRequest = {
    v: FORMAT,
    hostname,
    labels,
    instance,
    version: VERSION,
    running_ms,
    has_login,
    consumer,
  };
  const reply = await ask<JoinReply>(session.nc, subjects.join(machineId), request, joiner.key);
  if ('refusal' in reply) throw new (reply.refusal === 'clone' && joiner.first ? Fatal : Error)(reply.error);
  const { welcome } = reply;
  clock.set(welcome.now);
  // The broker lets an enrolled agent read only its own keys, which takes direct reads.
  const open = (name: keyof Welcome['stores']): Promise<Bucket> =>
    Bucket.open(session, welcome.stores[name], !has_login);
  const [responses, registry, facts, fileState] = await Promise.all([
    open('responses'),
    open('registry'),
    open('facts'),
    open('fileState'),
  ]);
  return { session, welcome, hostname, responses, registry, facts, fileState };
}
