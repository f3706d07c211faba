import { AsyncLocalStorage } from 'node:async_hooks';
import { type Context, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor, type SpanExporter } from '@opentelemetry/sdk-trace-base';
import type { Config } from '../config/schema.ts';
import { VERSION } from '../version.ts';
import type { Tracer } from './tracing.ts';

type Settings = Config['telemetry']['tracing'];

const KINDS = { client: SpanKind.CLIENT, server: SpanKind.SERVER, consumer: SpanKind.CONSUMER };

/** One JSON line per span. The CLI's stdout belongs to its results, so it uses stderr. */
function printer(out: NodeJS.WriteStream): SpanExporter {
  return {
    export(spans, done) {
      for (const span of spans) {
        const { traceId: trace_id, spanId: span_id } = span.spanContext();
        const duration_ms = span.duration[0] * 1e3 + span.duration[1] / 1e6;
        const parent_id = span.parentSpanContext?.spanId;
        out.write(
          `${JSON.stringify({ name: span.name, trace_id, span_id, parent_id, duration_ms, ...span.attributes })}\n`,
        );
      }
      done({ code: 0 });
    },
    shutdown: async () => {},
  };
}

function exportersOf({ exporter, otlp_endpoint }: Settings, service: string): SpanExporter[] {
  if (exporter === 'none') return [];
  if (exporter === 'stdout') return [printer(service === 'osapi-cli' ? process.stderr : process.stdout)];
  const base = (otlp_endpoint.includes('://') ? otlp_endpoint : `http://${otlp_endpoint}`).replace(
    /(\/v1\/traces)?\/?$/,
    '',
  );
  return [new OTLPTraceExporter({ url: `${base}/v1/traces`, timeoutMillis: 2000 })];
}

function contextOf(traceparent = ''): Context {
  const [, traceId, spanId, flags = ''] = /^00-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})$/.exec(traceparent) ?? [];
  if (!traceId || !spanId) return ROOT_CONTEXT;
  return trace.setSpanContext(ROOT_CONTEXT, {
    traceId,
    spanId,
    traceFlags: Number.parseInt(flags, 16),
    isRemote: true,
  });
}

export function createTracer(settings: Settings, service: string): Tracer {
  const provider = new BasicTracerProvider({
    resource: resourceFromAttributes({ 'service.name': service, 'service.version': VERSION }),
    spanProcessors: exportersOf(settings, service).map(
      (to) => new BatchSpanProcessor(to, { scheduledDelayMillis: 1000 }),
    ),
  });
  const tracer = provider.getTracer('osapi');
  const current = new AsyncLocalStorage<string>();
  return {
    start(name, kind, traceparent) {
      const span = tracer.startSpan(name, { kind: KINDS[kind] }, contextOf(traceparent));
      const { traceId, spanId, traceFlags } = span.spanContext();
      return {
        traceId,
        traceparent: `00-${traceId}-${spanId}-0${traceFlags & 1}`,
        within: (task) => current.run(traceId, task),
        end(attributes = {}, error) {
          if (error) span.setStatus({ code: SpanStatusCode.ERROR, message: error });
          span.setAttributes(attributes).end();
        },
      };
    },
    currentTraceId: () => current.getStore(),
    // A collector that is away must not turn finished work into a failure.
    stop: () => provider.shutdown().catch(() => {}),
  };
}
