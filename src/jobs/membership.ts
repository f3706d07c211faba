// What components tell the controller about themselves, and what it tells an agent.
import { z } from 'zod';
import type { Layout } from '../broker/layout.ts';
import { part } from '../catalog/endpoints/health.ts';
import { condition, loadAverage, memory, type TimelineEvent } from '../catalog/host-shapes.ts';
import type { KeyChain } from '../pki/key-chain.ts';

const word = z.string().regex(/^[\w-]{1,64}$/);
const time = z.number().min(0).max(8e15);

export const hostnameField = z.string().regex(/^[^\p{Cc}\s]{1,253}$/u);

/** Signed by the key that asks. */
export const enrolRequest = z.object({ v: z.int(), machine_id: word, hostname: hostnameField });
export const standing = z.enum(['pending', 'accepted', 'rejected', 'revoked']);

export type EnrolRequest = z.output<typeof enrolRequest>;
export type Standing = z.output<typeof standing>;
export type EnrolReply = { standing: Standing; machine_id: string; keys: KeyChain } | Declined;

export const joinRequest = z.object({
  v: z.int(),
  hostname: hostnameField,
  labels: z
    .record(word, z.string().regex(/^[\w-]{1,63}(\.[\w-]{1,63}){0,15}$/))
    .refine((labels) => Object.keys(labels).length <= 32),
  /** New with each process. */
  instance: word,
  version: z.string().max(64),
  /** How long the process has been running. */
  running_ms: time,
  /** It got into the broker with a login that is not its own key, so it is not confined. */
  has_login: z.boolean().optional(),
  consumer: z.object({
    name: word,
    max_deliver: z.int().min(1),
    ack_wait: z.number().min(1),
    max_ack_pending: z.int().min(1),
    replay_policy: z.enum(['instant', 'original']),
  }),
});

export type JoinRequest = z.output<typeof joinRequest>;

export interface Welcome {
  /** The broker's clock. */
  now: number;
  consumer: string;
  heartbeat_ms: number;
  /** With PKI on: the keys that sign jobs. */
  keys?: KeyChain;
  stores: Pick<Layout, 'stream' | 'responses' | 'registry' | 'facts' | 'fileState' | 'objects'>;
}

/** `clone`: another live agent has this machine id. `retry`: it may work in a moment. */
export interface Declined {
  refusal: 'clone' | 'retry';
  error: string;
}

export type JoinReply = { welcome: Welcome } | Declined;

/** Sent to one agent process. It answers every order, which also shows that it is alive. */
export type Order = { order: 'ping' | 'rejoin' | 'keys' } | { order: 'cancel'; job_id: string };

/** `member.{machine id}` in the state bucket, written by a controller each time the agent joins. */
export interface Member {
  v: number;
  hostname: string;
  labels: Record<string, string>;
  instance: string;
  version: string;
  consumer: string;
  /** With PKI on: the public key with which it joined. */
  key?: string;
  has_login?: boolean;
  registered_at: number;
  started_at: number;
  joined_at: number;
  /** Set when its heartbeats have stopped, since those do not outlast a broker restart. */
  down?: { last_seen: number; noticed_at: number };
  /** The latest events, oldest first. */
  timeline: TimelineEvent[];
}

/** `{component type}.{id}` in the registry. An agent's id is its machine id. */
export const heartbeat = z.object({
  v: z.int(),
  hostname: hostnameField,
  started_at: time,
  /** The last heartbeat of a component that was told to stop. */
  stopping: z.boolean().optional(),
  cpu_percent: z.number(),
  mem_bytes: z.int(),
  active_handles: z.int(),
  event_loop_delay_ms: z.number(),
  conditions: z.array(condition.extend({ type: word, reason: z.string().max(2000) })).max(16),
  components: z.record(z.string().max(64), part),
  host: z.object({ uptime: z.string().max(100), load_average: loadAverage, memory }).optional(),
});

export type Heartbeat = z.output<typeof heartbeat>;
