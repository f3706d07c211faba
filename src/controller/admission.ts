// Answers agents that join: makes the consumer, and puts the host on the roster.
import { JetStreamApiCodes, JetStreamApiError } from '@nats-io/jetstream';
import { type Msg, nanos } from '@nats-io/transport-node';
import { Slots } from '../async/slots.ts';
import { parseJson } from '../broker/bucket.ts';
import { consumerName } from '../broker/layout.ts';
import type { Session } from '../broker/link.ts';
import { type JoinReply, type JoinRequest, joinRequest, type Member } from '../jobs/membership.ts';
import { FORMAT } from '../jobs/records.ts';
import { routesOf } from '../jobs/target.ts';
import { signerOf } from '../pki/signed-message.ts';
import { serveRequests } from './requests.ts';
import { withEvent } from './roster.ts';
import type { Services, Stores } from './services.ts';

const JOINS_AT_ONCE = 32;
/** By then the agent has given up, and asked again. */
const STALE_MS = 25_000;

/**
 * It is in memory and new with each connection, so it holds no older job. Whatever is still open for the host is
 * announced again when the roster shows that it has joined.
 */
async function makeConsumer(
  { layout, trust, config }: Services,
  { jsm }: Session,
  id: string,
  request: JoinRequest,
  old?: string,
): Promise<string> {
  const { name: prefix, ack_wait, ...limits } = request.consumer;
  // The broker lets an enrolled agent read one consumer, so the name is not the agent's to choose.
  const name = consumerName(trust ? config.agent.consumer.name : prefix, id);
  for (const each of new Set([name, old ?? name])) {
    await jsm.consumers.delete(layout.stream, each).catch((error: unknown) => {
      if (!(error instanceof JetStreamApiError && error.code === JetStreamApiCodes.ConsumerNotFound)) throw error;
    });
  }
  await jsm.consumers.add(layout.stream, {
    ...limits,
    durable_name: name,
    filter_subjects: routesOf({ machine_id: id, labels: request.labels }).map(
      (route) => `${layout.jobSubjects}.*.${route}`,
    ),
    deliver_policy: 'new',
    ack_policy: 'explicit',
    ack_wait: nanos(ack_wait),
    mem_storage: true,
  });
  return name;
}

function eventOf(
  before: Member | undefined,
  { instance, hostname, version }: JoinRequest,
): [string, string?] | undefined {
  if (!before) return ['registered', `version ${version}`];
  if (before.hostname !== hostname) return ['renamed', `was ${before.hostname}`];
  if (before.instance !== instance) return ['started', `version ${version}`];
  return before.down && ['reachable'];
}

async function admit(
  services: Services,
  { session, state }: Stores,
  id: string,
  request: JoinRequest,
  key: string | undefined,
): Promise<JoinReply> {
  const { roster, clock, config, layout, mirrors, trust, log } = services;
  const { hostname, labels, instance, version } = request;
  await trust?.enrolments.admit(key, id, hostname);
  const before = (await state.get<Member>(`member.${id}`))?.value;
  if (before && before.instance !== instance && (await roster.order(id, before, { order: 'ping' }))) {
    log.warn({ hostname, machine_id: id }, 'refused an agent whose machine id is in use');
    const error = `another live agent, on ${before.hostname}, has the machine id ${id}. If this machine is a clone, give it a new /etc/machine-id or set agent.machine_id`;
    return { refusal: 'clone', error };
  }
  const consumer = await makeConsumer(services, session, id, request, before?.consumer);
  const revision = await state.update<Member>(`member.${id}`, (stored) => {
    if (stored?.instance !== before?.instance) return undefined;
    const now = clock.now();
    const times = { registered_at: stored?.registered_at ?? now, started_at: now - request.running_ms, joined_at: now };
    const member = {
      v: FORMAT,
      hostname,
      labels,
      instance,
      version,
      consumer,
      key,
      has_login: request.has_login,
      ...times,
      timeline: stored?.timeline ?? [],
    };
    const event = eventOf(stored, request);
    return event ? withEvent(member, now, ...event) : member;
  });
  if (!revision) return { refusal: 'retry', error: 'another agent with this machine id joined at the same moment' };
  // One that was only paused must not go on pulling from the new consumer.
  if (before && before.instance !== instance) void roster.order(id, before, { order: 'rejoin' });
  await mirrors.state.seen(revision);
  const { stream, responses, registry, facts, fileState, objects } = layout;
  const stores = { stream, responses, registry, facts, fileState, objects };
  return {
    welcome: {
      now: clock.now(),
      consumer,
      heartbeat_ms: config.nats.registry.ttl / 3,
      keys: trust?.signer.chain,
      stores,
    },
  };
}

export function serveJoins(services: Services, session: Session): void {
  const { subjects, link } = services;
  const slots = new Slots(JOINS_AT_ONCE);
  const joining = new Set<string>();

  async function answer(message: Msg): Promise<JoinReply> {
    const [id = ''] = subjects.tokensOf(message.subject);
    const { data: request } = joinRequest.safeParse(parseJson(message.data));
    if (!request || !/^[\w-]{1,64}$/.test(id)) throw new Error('the controller cannot read this request to join');
    if (joining.has(id)) throw new Error('an earlier request to join is still being answered');
    const asked = performance.now();
    joining.add(id);
    return slots
      .hold(async () => {
        if (performance.now() - asked > STALE_MS) throw new Error('the controller is busy');
        return admit(services, await link.whenReady(), id, request, services.trust && signerOf(message));
      })
      .finally(() => joining.delete(id));
  }

  serveRequests(session, subjects.join('*'), answer);
}
