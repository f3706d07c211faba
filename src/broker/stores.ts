// Makes the streams and buckets, or brings their limits in line with the configuration.
import { JetStreamApiCodes, JetStreamApiError, type StreamConfig } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import type { Config } from '../config/schema.ts';
import { messageOf } from '../text/phrases.ts';
import { streamOf, subjectOf } from './bucket.ts';
import { hedged } from './hedge.ts';
import type { Layout } from './layout.ts';
import type { Session } from './link.ts';

type Wanted = Partial<StreamConfig> & { name: string };

interface Limits {
  storage: 'file' | 'memory';
  replicas: number;
  max_age?: number;
  max_bytes?: number;
  max_msgs?: number;
}

function stream(name: string, subjects: string[], limits: Limits, more: Partial<StreamConfig> = {}): Wanted {
  const { storage, replicas, max_age = 0, max_bytes, max_msgs } = limits;
  return {
    name,
    subjects,
    storage,
    num_replicas: replicas,
    max_age: nanos(max_age),
    max_bytes: max_bytes || -1,
    max_msgs: max_msgs || -1,
    duplicate_window: nanos(Math.min(max_age || 30_000, 30_000)),
    discard: 'old',
    ...more,
  };
}

/** Laid out as any KV client expects, but when it is full the oldest records make room. */
function bucket(name: string, limits: Limits & { ttl?: number }, more: Partial<StreamConfig> = {}): Wanted {
  const kv = { max_msgs_per_subject: 1, allow_direct: true, deny_delete: true, ...more };
  return stream(streamOf(name), [subjectOf(name, '>')], { ...limits, max_age: limits.ttl }, kv);
}

export function objectStreamOf(name: string): string {
  return `OBJ_${name}`;
}

export function wantedStores({ nats }: Config, layout: Layout): Wanted[] {
  const audit = { max_msgs_per_subject: 1, deny_delete: true };
  const objects = { discard: 'new', allow_direct: true, allow_rollup_hdrs: true } as const;
  // Rollups stay off wherever an agent writes: with them, one header would wipe the bucket.
  return [
    stream(layout.stream, [`${layout.jobSubjects}.>`], nats.stream, { discard: nats.stream.discard }),
    stream(layout.deadLetters, [`${layout.deadLetterSubjects}.>`], nats.dlq),
    stream(layout.audit, [`${layout.auditSubjects}.>`], nats.audit, audit),
    bucket(layout.jobs, nats.kv),
    bucket(layout.responses, nats.kv),
    bucket(layout.registry, nats.registry, { max_msg_size: 64 * 1024 }),
    bucket(layout.facts, nats.facts, { max_msg_size: 256 * 1024 }),
    bucket(layout.state, nats.state),
    bucket(layout.fileState, nats.file_state),
    bucket(layout.enrollment, nats.enrollment),
    stream(
      objectStreamOf(layout.objects),
      [`$O.${layout.objects}.C.>`, `$O.${layout.objects}.M.>`],
      nats.objects,
      objects,
    ),
  ];
}

async function ensure(session: Session, wanted: Wanted): Promise<void> {
  const { jsm } = session;
  const existing = await hedged(session, () => jsm.streams.info(wanted.name)).catch((error: unknown) => {
    if (error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound) return undefined;
    throw error;
  });
  const differs = ([key, value]: [string, unknown]): boolean =>
    String(existing?.config[key as keyof StreamConfig]) !== String(value);
  if (!existing) await jsm.streams.add(wanted);
  else if (Object.entries(wanted).some(differs)) await jsm.streams.update(wanted.name, wanted);
}

export async function ensureStores(session: Session, stores: Wanted[]): Promise<void> {
  const [major = 0, minor = 0] = session.nc.info?.version.split('.').map(Number) ?? [];
  if (major === 2 && minor < 10)
    throw new Error(`nats-server ${session.nc.info?.version} is too old: OSAPI needs 2.10 or later`);
  if (!session.nc.info?.jetstream) throw new Error('the broker does not have JetStream switched on');
  const ensureNamed = (wanted: Wanted): Promise<void> =>
    ensure(session, wanted).catch((cause: unknown) => {
      throw new Error(`cannot set up ${wanted.name}: ${messageOf(cause)}`, { cause });
    });
  // The first stream makes the account's folder, and making several at once races on that.
  for (const wanted of stores) await ensureNamed(wanted);
}
