import { z } from 'zod';
import { type Endpoint, endpoint } from '../definition.ts';
import { anyObject, labels, message, timestamp } from '../fields.ts';
import { condition, facts, loadAverage, memory, timelineEvent } from '../host-shapes.ts';
import { target } from '../job-shapes.ts';

const which = { hostname: z.string().min(1).max(255).describe('Hostname or machine id') };
const whichKey = {
  ...which,
  fingerprint: z.string().max(100).optional().describe("The key's fingerprint, as the host prints it"),
};
const { custom: _, ...builtInFacts } = facts.shape;

const agent = {
  machine_id: z.string(),
  hostname: z.string(),
  fingerprint: z.string().optional(),
  status: z.enum(['Ready', 'NotReady']).describe('Whether its heartbeats arrive'),
  state: z.enum(['Ready', 'Draining', 'Cordoned', 'Pending']).describe('Whether it is given jobs'),
  labels,
  version: z.string().optional(),
  registered_at: timestamp,
  started_at: timestamp.optional(),
  last_seen: timestamp,
  uptime: z.string().optional(),
  load_average: loadAverage.optional(),
  memory: memory.optional(),
  ...builtInFacts,
  facts: anyObject.describe('Custom facts'),
  conditions: z.array(condition),
  timeline: z.array(timelineEvent),
};

export type AgentView = z.output<z.ZodObject<typeof agent>>;

function action<Input extends typeof which>(
  verb: string,
  summary: string,
  input: Input,
): Endpoint<Input, { message: typeof message }> {
  return endpoint({
    name: `agent.${verb}`,
    summary,
    route: `POST /api/agent/{hostname}/${verb}`,
    permission: 'agent:write',
    input,
    inQuery: Object.keys(input) as (keyof Input & string)[],
    result: { message },
    cli: { words: `agent ${verb}`, example: '--hostname web-01' },
  });
}

export const agentEndpoints = {
  agent: {
    list: endpoint({
      name: 'agent.list',
      summary: 'List the known hosts',
      route: 'GET /api/agent',
      permission: 'agent:read',
      input: { target: target.optional().describe('Show only the hosts that this target reaches') },
      result: { agents: z.array(z.object(agent)), total: z.int() },
      cli: {
        words: 'agent list',
        example: '--target group:web',
        tables: [
          {
            rows: 'agents',
            columns: ['hostname', 'status', 'state', 'labels', 'LOAD=load_average.1min', 'SEEN=last_seen:age'],
          },
        ],
      },
    }),
    get: endpoint({
      name: 'agent.get',
      summary: "Show a host's facts, conditions and timeline",
      route: 'GET /api/agent/{hostname}',
      permission: 'agent:read',
      input: which,
      result: agent,
      cli: {
        words: 'agent get',
        example: '--hostname web-01',
        tables: [
          {
            // biome-ignore format: a table
            columns: [
              'hostname', 'machine_id', 'fingerprint', 'status', 'state', 'labels', 'version', 'last_seen:time', 'uptime',
              'OS=os_info.distribution', 'OS VERSION=os_info.version', 'kernel_version', 'architecture', 'cpu_count', 'fqdn',
              'LOAD=load_average.1min', 'MEMORY USED=memory.used:bytes', 'MEMORY TOTAL=memory.total:bytes', 'service_mgr',
              'package_mgr', 'primary_interface', 'facts',
            ],
          },
          { title: 'Interfaces', rows: 'interfaces', columns: ['name', 'ipv4', 'ipv6', 'mac'] },
          {
            title: 'Conditions',
            rows: 'conditions',
            columns: ['type', 'status', 'SINCE=last_transition_time:age', 'reason'],
          },
          { title: 'Timeline', rows: 'timeline', columns: ['TIME=timestamp:time', 'event', 'message'] },
        ],
      },
    }),
    drain: action('drain', 'Give a host no more jobs, and let its running ones finish', which),
    undrain: action('undrain', 'Give a drained host jobs again', which),
    forget: action('forget', 'Take a host that is down off the roster', which),
    pending: endpoint({
      name: 'agent.pending',
      summary: 'List the hosts that have asked to join',
      route: 'GET /api/agent/pending',
      permission: 'agent:read',
      result: {
        agents: z.array(
          z.object({
            machine_id: z.string(),
            hostname: z.string(),
            fingerprint: z.string(),
            requested_at: timestamp,
            conflicts: z
              .array(z.object({ machine_id: z.string(), hostname: z.string(), fingerprint: z.string() }))
              .describe('Other keys, enrolled or waiting, with the same machine id or hostname'),
          }),
        ),
        total: z.int(),
      },
      cli: {
        words: 'agent list',
        when: 'pending',
        tables: [
          {
            rows: 'agents',
            columns: [
              'hostname',
              'machine_id',
              'fingerprint',
              'ASKED=requested_at:age',
              'CONFLICTS WITH=conflicts.fingerprint',
            ],
          },
        ],
      },
    }),
    accept: action('accept', 'Let a pending host join', whichKey),
    reject: action('reject', "Turn down a pending host's key", whichKey),
    revoke: action('revoke', "Withdraw an enrolled host's key and cut its connection", which),
  },
  facts: {
    keys: endpoint({
      name: 'facts.keys',
      summary: 'List the keys that @fact. references can name',
      route: 'GET /api/facts/keys',
      permission: 'agent:read',
      result: { keys: z.array(z.object({ key: z.string(), description: z.string(), builtin: z.boolean() })) },
      cli: { words: 'facts keys' },
    }),
  },
};
