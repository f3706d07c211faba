// Tracing as the rest of the program sees it. OpenTelemetry is loaded only when it is switched on.
import type { Config } from '../config/schema.ts';

export type Attributes = Record<string, string | number | boolean | undefined>;

export interface Span {
  traceId?: string;
  /** The W3C header that makes another span this one's child. */
  traceparent?: string;
  /** Runs the task so that its log lines carry the trace id. */
  within<T>(task: () => T): T;
  end(attributes?: Attributes, error?: string): void;
}

export interface Tracer {
  start(name: string, kind: 'client' | 'server' | 'consumer', traceparent?: string): Span;
  currentTraceId(): string | undefined;
  /** Sends what is left. */
  stop(): Promise<void>;
}

const NO_SPAN: Span = { within: (task) => task(), end: () => {} };
let tracer: Tracer | undefined;

export async function startTracing(config: Config, service: string): Promise<void> {
  const { tracing } = config.telemetry;
  if (tracing.enabled) tracer ??= (await import('./open-telemetry.ts')).createTracer(tracing, service);
}

export async function stopTracing(): Promise<void> {
  await tracer?.stop();
}

export const startSpan: Tracer['start'] = (name, kind, traceparent) =>
  tracer?.start(name, kind, traceparent) ?? NO_SPAN;

export function currentTraceId(): string | undefined {
  return tracer?.currentTraceId();
}
