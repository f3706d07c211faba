import { z } from 'zod';
import { type Command, endpoint, type Table } from '../definition.ts';
import { bytes, timestamp } from '../fields.ts';

export const componentType = z.enum(['controller', 'agent', 'nats']);
export const part = z.object({
  status: z.enum(['ok', 'disabled', 'error']),
  error: z.string().optional(),
  address: z.string().optional(),
});

const component = z.object({
  type: componentType,
  id: z.string(),
  hostname: z.string(),
  status: z.enum(['Ready', 'Unreachable']),
  conditions: z.array(z.string()).describe('Those that hold now'),
  age: z.string().describe('Time since it started'),
  last_seen: timestamp,
  cpu_percent: z.number(),
  mem_bytes: bytes,
  active_handles: z.int(),
  event_loop_delay_ms: z.number(),
  components: z.record(z.string(), part),
});

export type ComponentType = z.output<typeof componentType>;
export type Part = z.output<typeof part>;
export type ComponentView = z.output<typeof component>;

const registryTable: Table = {
  rows: 'registry',
  keepsEmpty: true,
  columns: ['type', 'hostname', 'status', 'conditions', 'age', 'CPU=cpu_percent:percent', 'MEM=mem_bytes:bytes'],
};

function statusOf(type: ComponentType, summary: string): Command<never> {
  return { words: `${type} status`, summary, tables: [{ ...registryTable, where: { type } }] };
}

export const healthEndpoints = {
  health: {
    liveness: endpoint({
      name: 'health.liveness',
      summary: 'Check that the controller answers',
      route: 'GET /api/health',
      aliases: ['/health'],
      permission: 'public',
      result: { status: z.string() },
      cli: { words: 'health liveness' },
    }),
    ready: endpoint({
      name: 'health.ready',
      summary: 'Check that the controller can take jobs',
      route: 'GET /api/health/ready',
      aliases: ['/health/ready'],
      permission: 'public',
      result: { status: z.string(), error: z.string().optional() },
      cli: { words: 'health ready' },
    }),
    status: endpoint({
      name: 'health.status',
      summary: 'Show every component, store and consumer',
      route: 'GET /api/health/status',
      aliases: ['/health/status'],
      permission: 'health:read',
      result: {
        status: z.enum(['ok', 'degraded']),
        version: z.string(),
        uptime: z.string(),
        components: z.record(z.string(), part).describe('Each sub-component, at its worst across hosts'),
        registry: z.array(component),
        nats: z.object({ url: z.string(), version: z.string() }).optional(),
        streams: z.array(z.object({ name: z.string(), messages: z.int(), bytes, consumers: z.int() })),
        kv_buckets: z.array(z.object({ name: z.string(), keys: z.int(), bytes })),
        object_stores: z.array(z.object({ name: z.string(), size: bytes })),
        jobs: z.object({
          total: z.int(),
          unprocessed: z.int(),
          processing: z.int(),
          completed: z.int(),
          failed: z.int(),
          dlq: z.int(),
        }),
        agents: z.object({
          total: z.int(),
          ready: z.int(),
          agents: z.array(z.object({ hostname: z.string(), labels: z.string(), registered: z.string() })),
        }),
        consumers: z.object({
          total: z.int(),
          consumers: z
            .array(z.object({ name: z.string(), pending: z.int(), ack_pending: z.int(), redelivered: z.int() }))
            .describe('The first 256'),
        }),
      },
      cli: [
        {
          words: 'health status',
          tables: [
            { columns: ['status', 'version', 'uptime', 'NATS=nats.url', 'NATS VERSION=nats.version', 'jobs'] },
            registryTable,
            { title: 'Components', rows: 'components', columns: ['NAME=key', 'status', 'address', 'error'] },
          ],
        },
        statusOf('agent', "Show the agents' health"),
        statusOf('controller', "Show the controllers' health"),
        statusOf('nats', "Show the NATS servers' health"),
      ],
    }),
  },
};
