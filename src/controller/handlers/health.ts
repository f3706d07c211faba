import { within } from '../../async/timing.ts';
import { streamOf } from '../../broker/bucket.ts';
import { iso } from '../../broker/clock.ts';
import { objectStreamOf } from '../../broker/stores.ts';
import type { ResultOf } from '../../catalog/definition.ts';
import type { ComponentView, healthEndpoints, Part } from '../../catalog/endpoints/health.ts';
import { byHostname } from '../../jobs/host-order.ts';
import { formatDuration } from '../../text/duration.ts';
import { messageOf } from '../../text/phrases.ts';
import { VERSION } from '../../version.ts';
import type { Handlers } from '../call.ts';
import { conditionsOf, type Sighting } from '../components.ts';
import { countJobs } from '../jobs/listing.ts';
import type { Services } from '../services.ts';

type Status = ResultOf<typeof healthEndpoints.health.status>;
type StoreFigures = Pick<Status, 'streams' | 'kv_buckets' | 'object_stores' | 'consumers'>;

const CHECK_MS = 3000;
const ORDER = { controller: 0, nats: 1, agent: 2 };
const SEVERITY = { disabled: 0, ok: 1, error: 2 };
const NO_FIGURES: StoreFigures = {
  streams: [],
  kv_buckets: [],
  object_stores: [],
  consumers: { total: 0, consumers: [] },
};

function viewOf({ type, id, hostname, beat, lastSeen, silent }: Sighting, now: number): ComponentView {
  const down = silent || beat?.stopping;
  const { cpu_percent = 0, mem_bytes = 0, active_handles = 0, event_loop_delay_ms = 0 } = (!down && beat) || {};
  return {
    type,
    id,
    hostname,
    status: down ? 'Unreachable' : 'Ready',
    conditions: conditionsOf(beat, lastSeen, silent).flatMap(({ type, status }) => (status ? [type] : [])),
    age: beat && !down ? formatDuration(now - beat.started_at) : '',
    last_seen: iso(lastSeen),
    ...{ cpu_percent, mem_bytes, active_handles, event_loop_delay_ms },
    components: down
      ? { [`${type}.heartbeat`]: { status: 'error', error: `last seen at ${iso(lastSeen)}` } }
      : (beat?.components ?? {}),
  };
}

function worstParts(registry: readonly ComponentView[]): Record<string, Part> {
  const worst = new Map<string, Part>();
  for (const { type, hostname, components } of registry) {
    // A component speaks only for its own kind.
    for (const [name, part] of Object.entries(components).filter(([name]) => name.startsWith(`${type}.`))) {
      if (SEVERITY[part.status] <= SEVERITY[worst.get(name)?.status ?? 'disabled'] && worst.has(name)) continue;
      worst.set(name, part.error ? { ...part, error: `${hostname}: ${part.error}` } : part);
    }
  }
  return Object.fromEntries(worst);
}

async function readStores({ link, layout }: Services): Promise<StoreFigures> {
  const { jsm } = link.require().session;
  const states = <T>(
    names: string[],
    streamName: (name: string) => string,
    pick: (state: { messages: number; bytes: number; consumer_count: number }) => T,
  ) => Promise.all(names.map(async (name) => ({ name, ...pick((await jsm.streams.info(streamName(name))).state) })));
  const { stream, deadLetters, audit, jobs, responses, registry, facts, state, fileState, enrollment, objects } =
    layout;
  const [streams, kv_buckets, object_stores, listed] = await Promise.all([
    states([stream, deadLetters, audit], String, ({ messages, bytes, consumer_count }) => ({
      messages,
      bytes,
      consumers: consumer_count,
    })),
    states([jobs, responses, registry, facts, state, fileState, enrollment], streamOf, ({ messages, bytes }) => ({
      keys: messages,
      bytes,
    })),
    states([objects], objectStreamOf, ({ bytes }) => ({ size: bytes })),
    jsm.consumers.list(stream).next(),
  ]);
  const consumers = listed.map((info) => ({
    name: info.name,
    pending: info.num_pending,
    ack_pending: info.num_ack_pending,
    redelivered: info.num_redelivered,
  }));
  return { streams, kv_buckets, object_stores, consumers: { total: streams[0]?.consumers ?? 0, consumers } };
}

async function check<T>(task: () => Promise<T>): Promise<{ part: Part; value?: T }> {
  try {
    const value = await within(CHECK_MS, task());
    return value === undefined
      ? { part: { status: 'error', error: 'the broker does not answer' } }
      : { part: { status: 'ok' }, value };
  } catch (error) {
    return { part: { status: 'error', error: messageOf(error) } };
  }
}

export const healthHandlers: Handlers<typeof healthEndpoints> = {
  health: {
    liveness: async () => ({ status: 'ok' }),
    async ready(_, { services: { link }, reply }) {
      const { part } = await check(() => link.require().session.nc.rtt());
      if (!part.error) return { status: 'ready' };
      reply.code(503);
      return { status: 'not_ready', error: part.error };
    },
    async status(_, { services, caller }) {
      const { link, clock, layout } = services;
      const [broker, stores] = await Promise.all([
        check(() => link.require().session.nc.rtt()),
        check(() => readStores(services)),
      ]);
      const nc = link.current?.session.nc;
      const nats = nc?.info && { url: `nats://${nc.getServer()}`, version: nc.info.version };
      const sightings = services.components.all().filter(({ host }) => !host || caller.reaches(host));
      sightings.sort((a, b) => ORDER[a.type] - ORDER[b.type] || byHostname(a, b));
      const now = clock.now();
      const registry = sightings.map((sighting) => viewOf(sighting, now));
      const components = {
        ...worstParts(registry),
        'controller.nats': { ...broker.part, address: nats?.url },
        'controller.kv': stores.part,
      };
      const figures = stores.value ?? NO_FIGURES;
      const counts = countJobs(services);
      const hosts = sightings.flatMap(({ host }) => host ?? []);
      const own = new Set(hosts.map(({ member }) => member.consumer));
      return {
        status: Object.values(components).some(({ status }) => status === 'error') ? 'degraded' : 'ok',
        version: VERSION,
        uptime: formatDuration(performance.now()),
        components: Object.fromEntries(Object.entries(components).sort(([a], [b]) => (a < b ? -1 : 1))),
        registry,
        nats,
        ...figures,
        consumers: { ...figures.consumers, consumers: figures.consumers.consumers.filter(({ name }) => own.has(name)) },
        jobs: {
          total: Object.values(counts).reduce((sum, count) => sum + count),
          unprocessed: counts.submitted,
          processing: counts.processing,
          completed: counts.completed + counts.skipped,
          failed: counts.failed + counts.partial_failure,
          dlq: figures.streams.find(({ name }) => name === layout.deadLetters)?.messages ?? 0,
        },
        agents: {
          total: hosts.length,
          ready: registry.filter(({ type, status }) => type === 'agent' && status === 'Ready').length,
          agents: hosts.map(({ hostname, labels, member }) => ({
            hostname,
            labels: Object.entries(labels)
              .map((pair) => pair.join(':'))
              .join(', '),
            registered: iso(member.registered_at),
          })),
        },
      };
    },
  },
};
