// The floor: a stored job's steps as bare NATS calls, with no HTTP, checks, audit or provider. It stores the job,
// publishes it, and watches for the results that bare-agents.ts stores.
import { randomUUID } from 'node:crypto';
import { type JetStreamClient, jetstream, jetstreamManager } from '@nats-io/jetstream';
import { type KV, Kvm } from '@nats-io/kv';
import { connect, type NatsConnection } from '@nats-io/transport-node';
import { deferred } from '../src/async/timing.ts';
import { LOCAL_USER } from '../src/broker/credentials.ts';
import { startSwarm } from '../test/harness/swarm.ts';
import type { System } from '../test/harness/system.ts';

export const FLOOR = { stream: 'FLOOR', jobs: 'floor-jobs', results: 'floor-results', ping: 'floor-ping' };

export class Floor {
  readonly #size: number;
  readonly #nc: NatsConnection;
  readonly #js: JetStreamClient;
  readonly #jobs: KV;
  readonly #waiting = new Map<string, { left: number; resolve(): void }>();

  private constructor(size: number, nc: NatsConnection, jobs: KV) {
    this.#size = size;
    this.#nc = nc;
    this.#js = jetstream(nc);
    this.#jobs = jobs;
  }

  /** On the system's own broker, with this many bare agents. It ends with the system. */
  static async start(system: System, size: number): Promise<Floor> {
    const nc = await connect({
      port: Number(system.settings['nats.server.port']),
      user: LOCAL_USER,
      pass: system.secret('broker.password'),
      reconnect: false,
      noAsyncTraces: true,
    });
    await (await jetstreamManager(nc)).streams.add({ name: FLOOR.stream, subjects: ['floor.>'] });
    const floor = new Floor(size, nc, await new Kvm(nc).create(FLOOR.jobs));
    await new Kvm(nc).create(FLOOR.results);
    const watch = await floor.#js.consumers.get(`KV_${FLOOR.results}`);
    await watch.consume({
      max_messages: 2000,
      callback(message) {
        const job = floor.#waiting.get(message.json<{ id: string }>().id);
        if (job && --job.left === 0) job.resolve();
      },
    });
    await startSwarm(system, size, { name: 'bare', script: new URL('bare-agents.ts', import.meta.url) });
    return floor;
  }

  /** One stored job, which every bare agent answers. */
  async job(): Promise<void> {
    const id = randomUUID();
    const job = JSON.stringify({ id, operation: 'node.hostname.get', target: '_all', created_at: Date.now() });
    const { promise, resolve } = deferred();
    this.#waiting.set(id, { left: this.#size, resolve });
    await this.#jobs.put(id, job);
    await Promise.all([this.#js.publish('floor.all', job), promise]);
    this.#waiting.delete(id);
  }

  /** Core request and reply, with nothing stored. */
  async ping(): Promise<void> {
    const options = { strategy: 'count', maxMessages: this.#size, maxWait: 30_000 } as const;
    let answers = 0;
    for await (const _ of await this.#nc.requestMany(FLOOR.ping, '', options)) answers++;
    if (answers !== this.#size) throw new Error(`${answers} of ${this.#size} bare agents answered`);
  }
}
