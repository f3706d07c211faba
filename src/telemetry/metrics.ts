// A component's Prometheus metrics, in a registry of its own.
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { ComponentType, Part } from '../catalog/endpoints/health.ts';
import { cpuSeconds, type Vitals } from './vitals.ts';

const SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300];

export interface Sources {
  type: ComponentType;
  parts: Record<string, Part>;
  problem(): string;
  heartbeatAge(): number;
  vitals(): Vitals;
}

export class Metrics {
  readonly registry: Registry = new Registry();
  readonly #created: Counter;
  readonly #processed: Counter;
  readonly #active: Gauge;
  readonly #duration: Histogram;
  readonly #requests: Counter;
  readonly #requestTime: Histogram;

  constructor({ type, parts, problem, heartbeatAge, vitals }: Sources) {
    const registers = [this.registry];
    const gauge = (name: string, help: string, read: () => number): Gauge =>
      new Gauge({
        name,
        help,
        registers,
        collect() {
          this.set(read());
        },
      });
    gauge('osapi_component_up', 'Whether the component is ready.', () => Number(!problem()));
    gauge('osapi_heartbeat_age_seconds', 'Time since its last heartbeat was stored.', heartbeatAge);
    gauge('process_resident_memory_bytes', 'Resident memory.', () => vitals().mem_bytes);
    gauge('process_start_time_seconds', 'When the process started.', () => performance.timeOrigin / 1000);
    gauge('nodejs_heap_size_used_bytes', 'JavaScript heap in use.', () => process.memoryUsage().heapUsed);
    gauge('nodejs_active_resources', 'Handles that keep the event loop alive.', () => vitals().active_handles);
    gauge(
      'nodejs_eventloop_lag_seconds',
      'Longest recent event loop delay.',
      () => vitals().event_loop_delay_ms / 1000,
    );
    new Counter({
      name: 'process_cpu_seconds_total',
      help: 'User and system CPU time.',
      registers,
      collect() {
        this.reset();
        this.inc(cpuSeconds());
      },
    });
    new Gauge({
      name: 'osapi_subsystem_up',
      help: 'Whether a sub-component that is switched on works.',
      labelNames: ['subsystem'],
      registers,
      collect() {
        for (const [subsystem, { status }] of Object.entries(parts)) {
          if (status !== 'disabled') this.set({ subsystem }, Number(status === 'ok'));
        }
      },
    });

    const jobs = { registers: type === 'nats' ? [] : registers, labelNames: ['operation'] };
    const api = { registers: type === 'controller' ? registers : [], labelNames: ['method', 'route'] };
    this.#created = new Counter({
      ...jobs,
      registers: api.registers,
      name: 'osapi_jobs_created_total',
      help: 'Jobs submitted.',
    });
    this.#processed = new Counter({
      ...jobs,
      name: 'osapi_jobs_processed_total',
      help: 'Jobs that have ended.',
      labelNames: ['operation', 'status'],
    });
    this.#active = new Gauge({ ...jobs, name: 'osapi_jobs_active', help: 'Jobs under way.', labelNames: [] });
    this.#duration = new Histogram({
      ...jobs,
      name: 'osapi_job_duration_seconds',
      help: 'Time that jobs took.',
      buckets: SECONDS,
    });
    this.#requests = new Counter({
      ...api,
      name: 'osapi_http_requests_total',
      help: 'API requests.',
      labelNames: ['method', 'route', 'code'],
    });
    this.#requestTime = new Histogram({
      ...api,
      name: 'osapi_http_request_duration_seconds',
      help: 'Time to answer.',
      buckets: SECONDS,
    });
  }

  jobCreated(operation: string): void {
    this.#created.inc({ operation });
  }

  /** Call what it returns at the job's end; with no status if it was not run here after all. */
  jobStarted(operation: string): (status?: string) => void {
    const stop = this.#duration.startTimer({ operation });
    this.#active.inc();
    return (status) => {
      this.#active.dec();
      if (!status) return;
      stop();
      this.#processed.inc({ operation, status });
    };
  }

  requestAnswered(method: string, route: string, code: number, ms: number): void {
    this.#requests.inc({ method, route, code });
    this.#requestTime.observe({ method, route }, ms / 1000);
  }
}
