// What a provider is handed, and what it gives back.
import type { ParsedInputOf, ResultOf, Shape } from '../catalog/definition.ts';
import type { StoredObject } from '../catalog/endpoints/object.ts';
import type { Facts } from '../catalog/host-shapes.ts';
import type { OutputStream } from './run.ts';
import type { Step } from './step.ts';

/**
 * What a change found when it inspected the host. The runner carries the steps out, then inspects again and
 * fails the job, undoing them, if any step is still needed. Steps marked `always` are exempt from that.
 */
export interface Plan<Result> {
  steps: Step<Result>[];
  /** The result fields that are known already. Those of the second inspection, and of the steps, add to them. */
  result?: Partial<Result>;
  /** Starts once the result is safely stored, for something that takes the agent down. */
  afterResult?(): Promise<void>;
}

export interface ObjectReader extends StoredObject {
  open(): AsyncIterable<Uint8Array>;
}

/** A file that OSAPI put on this host. */
export interface Deployment {
  path: string;
  /** The domain that deployed it: `file`, `cron`, `service` or `certificate`. */
  provider: string;
  object_name: string;
  /** Of the object as it was then. */
  object_sha256: string;
  /** Of what was written, which differs for a template. */
  sha256: string;
  deployed_at: string;
  /** Whatever else the domain must remember, such as a template's variables. */
  details?: Record<string, unknown>;
}

export interface JobContext {
  jobId: string;
  /** Fires at the time limit, on cancellation and when the agent stops. Pass it to whatever is safe to cut short. */
  signal: AbortSignal;
  /** The agent's name for this host. */
  hostname: string;
  labels: Record<string, string>;
  facts: Facts;
  /** A folder of this agent's own that outlasts reboots. */
  stateDir: string;
  /** Adds to the result's `warnings`. */
  warn(message: string): void;
  /** Sends a program's output to those who follow the job. */
  output(stream: OutputStream, text: string): void;
  /** Throws, naming the object, when the store does not have it. */
  object(name: string): Promise<ObjectReader>;
  deployments: {
    get(path: string): Promise<Deployment | undefined>;
    put(deployment: Deployment): Promise<void>;
    delete(path: string): Promise<void>;
  };
  /** Gathers the facts again and takes up a new system hostname. False when `agent.hostname` pins the name. */
  refresh(): Promise<boolean>;
  /** Whether a new connection to the broker works now. Gives up after a few seconds. */
  reachesBroker(): Promise<boolean>;
  /** Stores a note. If this agent dies, the next one calls the provider again, with the note as `resumed`. */
  checkpoint(note: Record<string, unknown>): Promise<void>;
  resumed?: Record<string, unknown>;
  /** Leaves the job to the agent's next start. Never resolves, and rejects with the reason of `signal`. */
  untilRestart(): Promise<never>;
}

type Implementation<D> = D extends { kind: infer Kind; input: Shape; result: Shape }
  ? (input: ParsedInputOf<D>, context: JobContext) => Promise<Kind extends 'query' ? ResultOf<D> : Plan<ResultOf<D>>>
  : never;

/** A function for each operation of a domain. A query returns its result, and a change its plan. */
export type Provider<Services> = {
  [Service in keyof Services]: { [Verb in keyof Services[Service]]: Implementation<Services[Service][Verb]> };
};
