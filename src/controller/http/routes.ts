// Makes a route of every definition. This is the one place where a request's access is checked and recorded.
import { randomUUID } from 'node:crypto';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { iso } from '../../broker/clock.ts';
import type { Endpoint, Services as Grouped } from '../../catalog/definition.ts';
import { type Description, isUpload, NODE_PATH, runsOnHosts } from '../../catalog/description.ts';
import { endpoints } from '../../catalog/endpoints.ts';
import { manifest } from '../../catalog/manifest.ts';
import { type Input, validate } from '../../catalog/validate.ts';
import { startSpan } from '../../telemetry/tracing.ts';
import { type Caller, demand } from '../access.ts';
import type { Call } from '../call.ts';
import { handlers } from '../handlers.ts';
import { Refusal } from '../refusal.ts';
import type { Services } from '../services.ts';
import { answerHostRoute } from './host-route.ts';
import { readInput } from './input.ts';
import { sendEvents, sendItems } from './streams.ts';
import { withForm } from './upload.ts';

const MAX_REQUESTS = 2000;
const NOBODY: Caller = {
  subject: '',
  roles: [],
  permissions: new Set(),
  expiresAt: 0,
  reaches: () => false,
  revocations: { token: '', subject: '' },
};
/** These record their own intent, once the job has an id. */
const SUBMITTING = ['job.add', 'job.retry'];

type AnyHandler = (input: Input, call: Call) => Promise<object>;

function definitionOf({ service, verb }: Description): Endpoint | undefined {
  return (endpoints as unknown as Grouped<Endpoint>)[service]?.[verb];
}

async function answerEndpoint(description: Description, call: Call): Promise<object | undefined> {
  const { name, service, verb, method, status, fields, format } = description;
  const handler = (handlers as unknown as Grouped<AnyHandler>)[service]?.[verb] as AnyHandler;
  const { input } = readInput(call.request, fields);
  const handle = async (form?: Input): Promise<object> => {
    const checked = validate(definitionOf(description) as Endpoint, { ...input, ...form });
    if (method !== 'GET' && !SUBMITTING.includes(name)) await call.services.audit.recordIntent(call.entry);
    call.reply.code(status);
    return handler(checked, call);
  };
  const result = await (isUpload(description) ? withForm(call, handle) : handle());
  if (format === 'events') await sendEvents(call, result as AsyncIterable<{ type: string }>);
  else if (format === 'items') await sendItems(call, result as AsyncIterable<unknown>);
  else return status === 204 ? undefined : result;
  return undefined;
}

export function addRoutes(app: FastifyInstance, services: Services): void {
  const { access, audit, clock, monitor } = services;
  const calls = new WeakMap<FastifyRequest, Call>();
  let underWay = 0;

  /** Runs before the body is read. */
  async function admit(description: Description, request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const { name, permission, method, path } = description;
    const started = performance.now();
    const span = startSpan(`${method} ${path}`, 'server', request.headers.traceparent?.toString());
    const { target } = request.params as { target?: string };
    const entry: Call['entry'] = {
      id: randomUUID(),
      timestamp: iso(clock.now()),
      user: '',
      roles: [],
      method,
      path: request.url.replace(/\?.*/s, '').slice(0, 512),
      operation_id: name,
      source_ip: request.ip,
      response_code: 0,
      duration_ms: 0,
      trace_id: span.traceId,
      target: target?.slice(0, 256),
    };
    const call: Call = { services, caller: NOBODY, entry, span, request, reply };
    calls.set(request, call);
    underWay++;
    reply.raw.once('close', () => {
      underWay--;
      // 499, as proxies have it: the caller left before the answer.
      const code = reply.raw.headersSent ? reply.raw.statusCode : 499;
      const ms = performance.now() - started;
      span.end({
        'http.request.method': method,
        'http.route': path,
        'http.response.status_code': code,
        job_id: entry.job_id,
      });
      monitor.metrics?.requestAnswered(method, path, code, ms);
      Object.assign(entry, { response_code: code, duration_ms: Math.round(ms) });
      if (permission !== 'public') audit.record(entry, call.caller === NOBODY);
    });
    if (permission === 'public') return;
    call.caller = await access.authenticate(request.headers.authorization);
    Object.assign(entry, { user: call.caller.subject, roles: call.caller.roles });
    if (access.isRevoked(call.caller)) throw new Refusal(401, 'the token has been revoked');
    // Whoever submitted a job may follow it, which its handler decides.
    if (permission !== 'token' && name !== 'job.events') demand(call.caller, permission);
    if (underWay > MAX_REQUESTS)
      throw new Refusal(503, `the controller is serving ${MAX_REQUESTS} requests, which is the limit: try again`);
  }

  for (const description of manifest.definitions) {
    const answer = runsOnHosts(description) ? answerHostRoute : answerEndpoint;
    const aliases = runsOnHosts(description) ? [] : (definitionOf(description)?.aliases ?? []);
    for (const path of [description.path, ...aliases]) {
      app.route({
        method: description.method,
        url: path.replace(NODE_PATH, '/api/node/{target}').replace(/\{(\w+)\}/g, ':$1'),
        exposeHeadRoute: description.permission === 'public',
        onRequest: (request, reply) => admit(description, request, reply),
        async handler(request, reply) {
          const call = calls.get(request) as Call;
          const body = await call.span.within(() => answer(description, call));
          return reply.sent ? reply : reply.send(body);
        },
      });
    }
  }
}
