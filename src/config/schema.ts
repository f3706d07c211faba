// Every key of osapi.yaml. The configuration reference is generated from this.
import { PERMISSIONS } from '../catalog/permissions.ts';
import {
  boolean,
  data,
  decimal,
  duration,
  type Given,
  integer,
  listOf,
  mapOf,
  matching,
  oneOf,
  optional,
  record,
  refuse,
  type Setting,
  setting,
  size,
  text,
} from './setting.ts';

const port = integer(0, 65_535);
const name = matching(/^[\w-]{1,64}$/, 'letters, digits, - and _');
const address = matching(/^[\w.:%-]+$/, 'a hostname or an IP address');
const url = matching(/^https?:\/\/[^\s/]+(\/\S*)?$/, 'an http:// or https:// address');
const authType = oneOf('none', 'user_pass', 'nkey');
const label = matching(/^[\w-]{1,63}(\.[\w-]{1,63}){0,15}$/, 'dot-separated parts of letters, digits, - and _');

function signingKey(given: Given): string {
  return Buffer.byteLength(text(given)) >= 32 ? text(given) : refuse(given, 'must have at least 32 bytes');
}

const connection = {
  host: optional(address, "The broker's host. Default: the local server"),
  port: optional(port, "The broker's port. Default: `nats.server.port`"),
  servers: setting(listOf(text), '', 'The servers of a cluster, as `host:port`, in place of `host` and `port`'),
  client_name: optional(text, 'Name of the connection, as the broker shows it'),
  namespace: optional(name, 'Prefix of every subject, stream and bucket. Default: `nats.server.namespace`'),
  tls: {
    enabled: optional(boolean, 'Require TLS. Default: on when another `tls` key is set'),
    ca: optional(text, "File with the CA that signed the broker's certificate"),
    cert: optional(text, 'File with a client certificate'),
    key: optional(text, "File with that certificate's key"),
  },
  auth: {
    type: optional(
      authType,
      '`none`, `user_pass` or `nkey`. Default: what the other keys imply, else the generated password',
    ),
    username: optional(text, 'For `user_pass`'),
    password: optional(text, 'For `user_pass`'),
    nkey_file: optional(text, 'For `nkey`: file with the seed'),
  },
};

const serverTls = {
  cert: optional(text, 'File with the certificate, and any intermediates'),
  key: optional(text, 'File with its key'),
};

function metrics(defaultPort: number): { enabled: Setting<boolean>; host: Setting<string>; port: Setting<number> } {
  return {
    enabled: setting(boolean, 'true', 'Serve `/metrics`, `/health` and `/health/ready`'),
    host: setting(address, '127.0.0.1', 'Address to listen on'),
    port: setting(port, String(defaultPort), 'Port to listen on'),
  };
}

function placement(storage = 'file'): { storage: Setting<'file' | 'memory'>; replicas: Setting<number> } {
  return {
    storage: setting(oneOf('file', 'memory'), storage, '`file` or `memory`'),
    replicas: setting(integer(1, 5), '1', 'Copies in a cluster'),
  };
}

export const schema = {
  debug: setting(boolean, 'false', 'Log in detail'),
  state_dir: optional(text, 'Keys and data. Default: `/var/lib/osapi` for root, else `osapi` in the XDG state folder'),
  advertise: optional(
    address,
    'The name by which other machines reach this one. Listens beyond loopback, with TLS and PKI',
  ),
  controller: {
    client: {
      url: optional(url, 'Where the CLI finds the controller. Default: the local one'),
      ca: optional(
        text,
        "The CA of the controller's certificate: a file, or the `SHA256:` pin that `osapi start` prints",
      ),
      security: {
        bearer_token: optional(text, "The CLI's token. Default: the generated one, for the local controller"),
      },
    },
    api: {
      host: setting(address, '127.0.0.1', 'Address to listen on'),
      port: setting(port, '8080', 'Port to listen on'),
      job_timeout: setting(duration('1ms'), '30s', 'How long a host may take to start a job'),
      tls: serverTls,
      security: {
        signing_key: optional(signingKey, 'Signs tokens; at least 32 bytes. Default: generated'),
        cors: { allow_origins: setting(listOf(text), '', 'Origins whose pages may call the API') },
        roles: setting(
          mapOf(record({ permissions: listOf(oneOf(...PERMISSIONS)) })),
          '',
          'Further roles, or replacements: `<name>: {permissions: [...]}`',
        ),
      },
    },
    forget_after: setting(duration('1s'), '24h', 'How long a silent host stays on the roster'),
    ui: { enabled: setting(boolean, 'true', 'Serve the dashboard') },
    notifications: {
      enabled: setting(boolean, 'true', 'Report conditions as they fire and resolve'),
      notifier: setting(oneOf('log', 'webhook'), 'log', '`log` or `webhook`'),
      renotify_interval: setting(duration(), '0', 'Repeat while a condition holds. 0 is never'),
      webhook: { url: optional(url, 'Where the `webhook` notifier posts') },
    },
    pki: {
      enabled: setting(boolean, 'false', 'Enrol agents and sign jobs'),
      key_dir: optional(text, "The controller's keys. Default: `pki` in `state_dir`"),
      auto_accept: setting(boolean, 'false', 'Accept every host that asks, unless it conflicts with another'),
      rotation_grace_period: setting(duration(), '24h', 'How long agents accept the old key after a rotation'),
    },
    nats: connection,
    metrics: metrics(9090),
  },
  agent: {
    hostname: optional(matching(/^[a-z\d][\w.-]{0,252}$/i, 'a hostname'), "Default: the system's"),
    machine_id: optional(name, "Default: the system's, else one that is generated and kept"),
    join: optional(text, 'The join string that `osapi start --advertise` prints. Needed once'),
    labels: setting(mapOf(label, 32), '', 'Up to 32 labels for targets to match, such as `group: web.eu`'),
    max_jobs: setting(integer(1, 1000), '10', 'Jobs that run at once'),
    facts: {
      interval: setting(duration('1s'), '60s', 'How often facts are gathered'),
      custom: setting(mapOf(data), '', 'Your own facts, read as `@fact.custom.<key>`'),
    },
    conditions: {
      memory_pressure_threshold: setting(integer(1, 100), '90', 'Percent of memory in use that raises MemoryPressure'),
      high_load_multiplier: setting(decimal, '2.0', 'One-minute load per processor that raises HighLoad'),
      disk_pressure_threshold: setting(integer(1, 100), '90', 'Percent of a disk in use that raises DiskPressure'),
    },
    process_conditions: {
      memory_pressure_bytes: setting(
        size,
        '0',
        "A component's resident size that raises ProcessMemoryPressure. 0 is off",
      ),
      high_cpu_percent: setting(decimal, '0', "A component's CPU use that raises ProcessHighCPU. 0 is off"),
    },
    consumer: {
      name: setting(name, 'jobs-agent', "Prefix of the agent's consumer"),
      max_deliver: setting(integer(1, 1000), '5', 'Tries before a notification goes to the dead-letter stream'),
      ack_wait: setting(duration('1s'), '30s', 'Silence after which a notification is delivered again'),
      max_ack_pending: setting(integer(1), '1000', 'Jobs that may be running or waiting for a lock'),
      back_off: setting(listOf(duration('1ms')), '1s', 'Pauses between tries; the last one repeats'),
      replay_policy: setting(oneOf('instant', 'original'), 'instant', '`instant` or `original`'),
    },
    pki: {
      enabled: setting(
        boolean,
        'false',
        'Enrol with a key, and run only signed jobs. On with `join` or `controller.pki.enabled`',
      ),
      key_dir: optional(
        text,
        "The agent's keys. Default: its own folder in `state_dir`, or for root in `/var/lib/osapi-agent`",
      ),
    },
    nats: connection,
    metrics: metrics(9091),
  },
  nats: {
    server: {
      host: setting(address, '127.0.0.1', 'Address to listen on'),
      port: setting(port, '4222', 'Port to listen on'),
      store_dir: optional(text, "JetStream's data. Default: `nats` in `state_dir`"),
      namespace: optional(name, 'The default namespace of the components that read this file'),
      binary: optional(text, 'A nats-server program, 2.10 or later. Default: the bundled one, else the one on PATH'),
      tls: serverTls,
      auth: {
        type: optional(
          authType,
          '`none`, `user_pass` or `nkey`. Default: what the other keys imply, else a generated password',
        ),
        users: setting(
          listOf(record({ username: text, password: text })),
          '',
          'For `user_pass`: `{username, password}` each',
        ),
        nkeys: setting(listOf(matching(/^U[A-Z2-7]{55}$/, 'a public user nkey')), '', 'For `nkey`: public keys'),
      },
      metrics: metrics(9092),
    },
    stream: {
      name: setting(name, 'JOBS', 'Stream of job notifications'),
      subjects: setting(matching(/^([\w-]+\.)+>$/, 'a subject that ends in .>'), 'jobs.>', 'Its subjects'),
      max_age: setting(duration(), '24h', 'How long they are kept'),
      max_msgs: setting(integer(-1), '100000', 'How many are kept'),
      max_bytes: setting(size, '1GiB', 'How much is kept'),
      discard: setting(oneOf('old', 'new'), 'old', 'When full, drop the `old` or refuse the `new`'),
      ...placement(),
    },
    kv: {
      bucket: setting(name, 'job-queue', 'Bucket of jobs'),
      response_bucket: setting(name, 'job-responses', 'Bucket of claims and results'),
      ttl: setting(duration(), '24h', 'How long jobs and results are kept'),
      max_bytes: setting(size, '1GiB', 'Size of each, at which the oldest records make room'),
      ...placement(),
    },
    registry: {
      bucket: setting(name, 'agent-registry', 'Bucket of heartbeats'),
      ttl: setting(
        duration('1s'),
        '30s',
        'Silence after which a component is down. It sends three heartbeats in that time',
      ),
      ...placement('memory'),
    },
    facts: {
      bucket: setting(name, 'agent-facts', 'Bucket of facts'),
      ttl: setting(duration(), '5m', 'How long they are kept'),
      ...placement(),
    },
    state: {
      bucket: setting(name, 'agent-state', 'Bucket of the roster, drains, stacks and revoked tokens'),
      ...placement(),
    },
    file_state: { bucket: setting(name, 'file-state', 'Bucket of deployed files'), ...placement() },
    enrollment: { bucket: setting(name, 'agent-enrollment', "Bucket of agents' keys"), ...placement() },
    objects: {
      bucket: setting(name, 'file-objects', 'Object store of uploaded files'),
      max_bytes: setting(size, '0', 'Its size. 0 is no limit'),
      max_chunk_size: setting(integer(1024, 1_000_000), '262144', 'Bytes per message'),
      ...placement(),
    },
    audit: {
      stream: setting(name, 'AUDIT', 'Stream of audit entries'),
      subject: setting(name, 'audit', 'Its subject'),
      max_age: setting(duration(), '720h', 'How long entries are kept'),
      max_bytes: setting(size, '1GiB', 'Size at which the oldest make room'),
      ...placement(),
    },
    dlq: {
      max_age: setting(duration(), '168h', 'How long dead letters are kept'),
      max_msgs: setting(integer(-1), '1000', 'How many are kept'),
      ...placement(),
    },
  },
  telemetry: {
    tracing: {
      enabled: setting(boolean, 'false', 'Trace requests with OpenTelemetry'),
      exporter: setting(oneOf('none', 'stdout', 'otlp'), 'none', '`none` (ids in logs only), `stdout` or `otlp`'),
      otlp_endpoint: setting(text, 'http://127.0.0.1:4318', 'An OTLP/HTTP collector'),
    },
  },
};

/** Older spellings, as prefixes, with today's. The first that fits is taken; `null` has no effect. */
export const RENAMED: readonly (readonly [string, string | null])[] = [
  ['api.server.nats', 'controller.nats'],
  ['api.server', 'controller.api'],
  ['api.client', 'controller.client'],
  ['api.url', 'controller.client.url'],
  ['api.security.bearer_token', 'controller.client.security.bearer_token'],
  ['controller.api.nats', 'controller.nats'],
  ['job.worker.queue_group', null],
  ['job.worker', 'agent'],
  ['job.stream_name', 'nats.stream.name'],
  ['job.kv_bucket', 'nats.kv.bucket'],
  ['job.kv_response_bucket', 'nats.kv.response_bucket'],
  ['job.consumer_name', 'agent.consumer.name'],
  ['agent.queue_group', null],
];

export type Resolved<T> = T extends Setting<infer Value> ? Value : { [Key in keyof T]: Resolved<T[Key]> };

export type Config = Resolved<typeof schema> & { state_dir: string };
export type ConnectionConfig = Config['agent']['nats'];
