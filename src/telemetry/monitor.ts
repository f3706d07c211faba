// A component's own health: its sub-components, conditions, heartbeat and metrics port.
import { hostname as systemHostname } from 'node:os';
import { pause, repeat, within } from '../async/timing.ts';
import type { Bucket } from '../broker/bucket.ts';
import { type BrokerClock, iso } from '../broker/clock.ts';
import type { Session } from '../broker/link.ts';
import type { ComponentType, Part } from '../catalog/endpoints/health.ts';
import type { Condition } from '../catalog/host-shapes.ts';
import type { Config } from '../config/schema.ts';
import type { Heartbeat } from '../jobs/membership.ts';
import { FORMAT } from '../jobs/records.ts';
import { formatBytes, messageOf } from '../text/phrases.ts';
import type { Logger } from './log.ts';
import type { Metrics } from './metrics.ts';
import { ownVitals, type Vitals } from './vitals.ts';

type Check = Omit<Condition, 'last_transition_time'>;

export interface Reading {
  checks: Check[];
  host?: Heartbeat['host'];
}

export interface MonitorOptions {
  type: ComponentType;
  id: string;
  hostname(): string;
  /** Why the component is not ready; empty when it is. */
  problem(): string;
  read?(): Promise<Reading>;
  vitals?(): Vitals;
  config: Config;
  clock: BrokerClock;
  log: Logger;
}

/** The same after a restart, and different for two on one machine. */
export function componentId(port: number): string {
  return `${systemHostname().replace(/[^\w-]/g, '_')}-${port}`;
}

function processChecks({ mem_bytes, cpu_percent }: Vitals, limits: Config['agent']['process_conditions']): Check[] {
  const { memory_pressure_bytes: mostBytes, high_cpu_percent: mostCpu } = limits;
  const memory = {
    type: 'ProcessMemoryPressure',
    status: mem_bytes > mostBytes,
    reason: `the process holds ${formatBytes(mem_bytes)}; the threshold is ${formatBytes(mostBytes)}`,
  };
  const cpu = {
    type: 'ProcessHighCPU',
    status: cpu_percent > mostCpu,
    reason: `the process uses ${cpu_percent}% of a core; the threshold is ${mostCpu}%`,
  };
  return [...(mostBytes ? [memory] : []), ...(mostCpu ? [cpu] : [])];
}

export class Monitor {
  /** By full name, such as `agent.metrics`. */
  readonly parts: Record<string, Part> = {};
  /** `undefined` when metrics are off. */
  metrics: Metrics | undefined;
  readonly #options: MonitorOptions;
  #conditions: Condition[] = [];
  #lastBeatAt = performance.now();
  #registry: Bucket | undefined;
  #stopping = false;
  #closePort: (() => Promise<void>) | undefined;

  constructor(options: MonitorOptions) {
    this.#options = options;
    this.set('heartbeat', { status: 'error', error: 'none has been sent yet' });
  }

  set(name: string, part: Part): void {
    this.parts[`${this.#options.type}.${name}`] = part;
  }

  /** A port that is taken marks the sub-component, and stops nothing. */
  async serve({ enabled, host, port }: Config['agent']['metrics']): Promise<void> {
    this.set('metrics', { status: 'disabled' });
    if (!enabled) return;
    const { type, problem, log, vitals = ownVitals } = this.#options;
    const [{ Metrics }, { serveMetrics }] = await Promise.all([import('./metrics.ts'), import('./metrics-server.ts')]);
    const heartbeatAge = (): number => (performance.now() - this.#lastBeatAt) / 1000;
    this.metrics = new Metrics({ type, problem, vitals, heartbeatAge, parts: this.parts });
    try {
      const { address, close } = await serveMetrics(this.metrics, problem, host, port);
      this.#closePort = close;
      this.set('metrics', { status: 'ok', address });
    } catch (error) {
      this.set('metrics', { status: 'error', error: messageOf(error) });
      log.warn({ error }, 'metrics are not served');
    }
  }

  /** Resolves after the first heartbeat, and goes on until the session ends. One that fails ends it. */
  async beat(session: Session, registry: Bucket, intervalMs: number): Promise<void> {
    const { signal } = session;
    this.#registry = registry;
    signal.addEventListener('abort', () => this.set('heartbeat', { status: 'error', error: messageOf(signal.reason) }));
    await this.#send();
    // The first pause is shortened at random, so that a fleet that joined together does not beat together.
    void pause(intervalMs * Math.random(), signal).then(() =>
      repeat(intervalMs, signal, () => this.#send(), session.end),
    );
  }

  async announceStop(): Promise<void> {
    this.#stopping = true;
    await within(
      1000,
      this.#send().catch(() => {}),
    );
  }

  async close(): Promise<void> {
    await this.#closePort?.();
  }

  async #send(): Promise<void> {
    const { type, id, hostname, read, vitals = ownVitals, config, clock, log } = this.#options;
    const reading = await read?.().catch((error: unknown) => log.warn({ error }, "cannot read the host's figures"));
    const figures = vitals();
    const checks = [...(reading?.checks ?? []), ...processChecks(figures, config.agent.process_conditions)];
    this.#conditions = checks.map((check) => {
      const same = this.#conditions.find((was) => was.type === check.type && was.status === check.status);
      return { ...check, last_transition_time: same?.last_transition_time ?? iso(clock.now()) };
    });
    const heartbeat: Heartbeat = {
      v: FORMAT,
      hostname: hostname(),
      started_at: Math.round(clock.now() - performance.now()),
      stopping: this.#stopping || undefined,
      ...figures,
      conditions: this.#conditions,
      components: { ...this.parts, [`${type}.heartbeat`]: { status: 'ok' } },
      host: reading?.host,
    };
    await this.#registry?.put(`${type}.${id}`, heartbeat);
    this.#lastBeatAt = performance.now();
    this.set('heartbeat', { status: 'ok' });
  }
}
