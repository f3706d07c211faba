// Health, conditions and their notices, metrics and traces.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterAll, describe, expect, it } from 'vitest';
import { describeWith } from '../harness/needs.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const notices = [];
const spans = [];
let refusals = 0;
/** The webhook, and the trace collector. */
const receiver = createServer(async (request, response) => {
  const body = await json(request);
  if (request.url === '/v1/traces') {
    for (const { resource, scopeSpans } of body.resourceSpans) {
      const service = resource.attributes.find(({ key }) => key === 'service.name').value.stringValue;
      spans.push(...scopeSpans.flatMap((scope) => scope.spans).map((span) => ({ ...span, service })));
    }
  } else if (body.condition === 'ComponentUnreachable' && refusals > 0) {
    refusals--;
    response.statusCode = 500;
  } else {
    notices.push(body);
  }
  response.end('{}');
}).listen(0, '127.0.0.1');
await once(receiver, 'listening');
const { port } = receiver.address();
afterAll(() => void receiver.close().closeAllConnections());

const system = useSystem({
  agents: { one: {} },
  settings: {
    'nats.registry.ttl': '3s',
    'controller.notifications.notifier': 'webhook',
    'controller.notifications.webhook.url': `http://127.0.0.1:${port}/hook`,
    'controller.notifications.renotify_interval': '2s',
    'telemetry.tracing.enabled': true,
    'telemetry.tracing.exporter': 'otlp',
    'telemetry.tracing.otlp_endpoint': `127.0.0.1:${port}`,
    ...Object.fromEntries(
      ['controller', 'agent', 'nats.server'].flatMap((owner) => [
        [`${owner}.metrics.enabled`, true],
        [`${owner}.metrics.port`, 0],
      ]),
    ),
  },
});

const healthy = () =>
  eventually(async () => {
    const health = await system.client.health.status();
    return health.status === 'ok' && health.components['nats.server'] && health;
  });
const addressOf = async (type: string) => (await healthy()).components[`${type}.metrics`].address;
const scrape = async (type: string) => (await fetch(`${await addressOf(type)}/metrics`)).text();
const eventsOf = (hostname: string, condition: string) =>
  notices.filter((each) => each.hostname === hostname && each.condition === condition).map(({ event }) => event);

describe('health status', () => {
  it('gathers every component, sub-component and store', async () => {
    const { registry, components, streams, kv_buckets, jobs, agents, consumers } = await healthy();
    expect(registry).toMatchObject(['controller', 'nats', 'agent'].map((type) => ({ type, status: 'Ready' })));
    for (const { mem_bytes, active_handles } of registry) expect(mem_bytes > 1e7 && active_handles > 0).toBe(true);
    const parts = {
      controller: ['api', 'heartbeat', 'metrics', 'notifier', 'tracing', 'nats', 'kv'],
      agent: ['heartbeat', 'metrics'],
      nats: ['server', 'heartbeat', 'metrics'],
    };
    const names = Object.entries(parts).flatMap(([type, own]) => own.map((part) => `${type}.${part}`));
    expect(Object.keys(components).sort()).toEqual(names.sort());
    expect(components['controller.api']).toEqual({ status: 'ok', address: system.url });
    expect(streams.map(({ name }) => name)).toEqual(['JOBS', 'JOBS-DLQ', 'AUDIT']);
    expect(kv_buckets).toContainEqual({ name: 'agent-registry', keys: 3, bytes: expect.any(Number) });
    expect(jobs.completed).toBeGreaterThan(0);
    expect([agents, consumers]).toMatchObject([{ total: 1, ready: 1 }, { consumers: [{ name: 'jobs-agent_id-one' }] }]);
  });

  it.each([
    ['health', ['controller', 'nats', 'agent']],
    ['agent', ['agent']],
    ['controller', ['controller']],
    ['nats', ['nats']],
  ])('is printed by %s status', async (word, types) => {
    const { stdout } = await system.cli([word, 'status']);
    expect(stdout).toMatch(/^TYPE +HOSTNAME +STATUS +CONDITIONS +AGE +CPU +MEM$/m);
    expect(stdout.match(/^(controller|nats|agent)(?= .* MiB$)/gm)).toEqual(types);
  });
});

describe('metrics', () => {
  it.each(['controller', 'agent', 'nats'])('of the %s come with its health routes', async (type) => {
    const text = await scrape(type);
    expect(text).toContain('\nosapi_component_up 1\n');
    expect(text).toMatch(/^osapi_heartbeat_age_seconds \d/m);
    expect(new Set(text.match(/(?<=osapi_subsystem_up\{subsystem=")\w+/g))).toEqual(new Set([type]));
    for (const path of ['/health', '/health/ready'])
      expect((await fetch((await addressOf(type)) + path)).ok).toBe(true);
  });

  it('count jobs and requests', async () => {
    for (const command of ['true', 'true', 'false']) await system.client.command.exec('one', { command });
    const job = 'operation="command.exec.execute"';
    const shared = ['osapi_jobs_active 0', `osapi_job_duration_seconds_count{${job}} 3`];
    const processed = (fine: string) => [
      `osapi_jobs_processed_total{${job},status="${fine}"} 2`,
      `osapi_jobs_processed_total{${job},status="failed"} 1`,
    ];
    const expected = {
      agent: [...shared, ...processed('ok')],
      controller: [
        ...shared,
        ...processed('completed'),
        `osapi_jobs_created_total{${job}} 3`,
        'osapi_http_requests_total{method="POST",route="/api/node/{hostname}/command/exec",code="202"} 3',
      ],
    };
    for (const [type, lines] of Object.entries(expected))
      await eventually(
        async () => expect((await scrape(type)).split('\n')).toEqual(expect.arrayContaining(lines)) ?? true,
      );
  });
});

describeWith('promtool', 'promtool', () => {
  it.each(['controller', 'agent', 'nats'])("accepts the %s's metrics", async (type) => {
    expect(execFileSync('promtool', ['check', 'metrics'], { input: await scrape(type), encoding: 'utf8' })).toBe('');
  });
});

describe('a trace', () => {
  it('runs from the CLI through the controller to the agent, and is named in the log and the audit entry', async () => {
    await system.cli(['node', 'command', 'exec', '--command', 'true']);
    const { traceId } = spans.findLast(({ service }) => service === 'osapi-cli');
    const spanOf = (name: string) =>
      eventually(() => spans.find((span) => span.traceId === traceId && span.service === `osapi-${name}`));
    const [cli, controller, agent] = await Promise.all(['cli', 'controller', 'agent'].map(spanOf));
    expect([cli, controller, agent].map((span) => span.parentSpanId)).toEqual([
      undefined,
      cli.spanId,
      controller.spanId,
    ]);
    await system.agents.one.printed(`"trace_id":"${traceId}"`);
    expect((await system.client.audit.list({ changes: true })).items[0].trace_id).toBe(traceId);
  });
});

describe('conditions', () => {
  it('of a host and of a process fire, repeat and resolve; a metrics port in use stops nothing', async () => {
    const limits = {
      'agent.conditions.memory_pressure_threshold': 1,
      'agent.conditions.disk_pressure_threshold': 1,
      'agent.process_conditions.memory_pressure_bytes': 1,
      'agent.process_conditions.high_cpu_percent': 0.001,
    };
    const agent = await system.startAgent('tight', { ...limits, 'agent.metrics.port': port });
    const { conditions } = await system.client.agent.get({ hostname: 'tight' });
    const types = ['MemoryPressure', 'HighLoad', 'DiskPressure', 'ProcessMemoryPressure', 'ProcessHighCPU'];
    expect(conditions).toMatchObject(types.map((type) => ({ type, reason: expect.stringContaining('threshold') })));
    expect(await system.client.health.status()).toMatchObject({
      status: 'degraded',
      components: { 'agent.metrics': { status: 'error', error: expect.stringMatching(`^tight: .*${port}`) } },
    });
    await eventually(() => eventsOf('tight', 'ProcessMemoryPressure').join().startsWith('fired,fired'));
    const { last_transition_time: since } = conditions[3];
    expect(notices).toContainEqual(expect.objectContaining({ condition: types[3], id: 'id-tight', since }));

    await agent.stop();
    agent.start({ 'agent.process_conditions.memory_pressure_bytes': '10GiB' });
    await eventually(() => eventsOf('tight', 'ProcessMemoryPressure').at(-1) === 'resolved');
  });

  it('of a host that is forgotten are resolved', async () => {
    await system.agents.tight.stop();
    await eventually(() => eventsOf('tight', 'ComponentUnreachable').at(-1) === 'fired');
    await system.client.agent.forget({ hostname: 'tight' });
    await eventually(() => eventsOf('tight', 'ComponentUnreachable').at(-1) === 'resolved');
    expect(notices.findLast(({ hostname }) => hostname === 'tight').reason).toContain('roster');
  });

  it('ComponentUnreachable fires when an agent is killed, past a webhook that fails, and its return resolves it', async () => {
    await healthy();
    notices.length = 0;
    refusals = 1;
    await system.agents.one.stop('SIGKILL');
    await eventually(() => eventsOf('one', 'ComponentUnreachable').at(-1) === 'fired');
    expect(refusals).toBe(0);
    const { status, registry } = await system.client.health.status();
    expect(status).toBe('degraded');
    expect(registry.at(-1)).toMatchObject({ hostname: 'one', status: 'Unreachable' });
    expect(registry.at(-1).conditions).toContain('ComponentUnreachable');
    system.agents.one.start();
    await eventually(() => eventsOf('one', 'ComponentUnreachable').at(-1) === 'resolved');
  });
});

describe('while the broker is down', () => {
  it('the controller and the agent are alive but not ready, and ready again after', async () => {
    const urls = [system.url, await addressOf('controller'), await addressOf('agent')];
    const allAnswer = (path: string, status: number) =>
      Promise.all(urls.map((url) => eventually(async () => (await fetch(url + path)).status === status)));
    await system.broker.stop();
    await Promise.all([allAnswer('/health/ready', 503), allAnswer('/health', 200)]);
    expect(await (await fetch(`${urls[2]}/metrics`)).text()).toContain('\nosapi_component_up 0\n');
    system.broker.start();
    await allAnswer('/health/ready', 200);
  });
});
