// The HTTP server.
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import cors from '@fastify/cors';
import multipart from '@fastify/multipart';
import { type FastifyReply, type FastifyRequest, fastify } from 'fastify';
import { within } from '../../async/timing.ts';
import { openApiDocument } from '../../catalog/openapi.ts';
import { InvalidInput, MAX_INPUT_BYTES } from '../../catalog/validate.ts';
import { listenProblem } from '../../config/addresses.ts';
import { UsageError } from '../../config/setting.ts';
import { readNamed } from '../../config/state-files.ts';
import { certificateFiles } from '../../pki/certificates.ts';
import { messageOf, quote } from '../../text/phrases.ts';
import type { Services } from '../services.ts';
import { addDashboard } from './dashboard.ts';
import { refusalOf } from './errors.ts';
import { parseBody } from './input.ts';
import { addRoutes } from './routes.ts';

/** A target may list thousands of names. */
const MAX_URL_BYTES = 256 * 1024;
/** Room for a target and options beside a job's input. */
const ENVELOPE_BYTES = 256 * 1024;
/** A refused body up to this size is read to its end. */
const DRAINED_BYTES = 64 * 1024 * 1024;

export interface HttpServer {
  port: number;
  secure: boolean;
  close(): Promise<void>;
}

export async function startHttp(services: Services): Promise<HttpServer> {
  const { config, log } = services;
  const { host, port, security } = config.controller.api;
  const tls = await certificateFiles(config, 'controller.api');
  const keys = tls && {
    cert: readNamed(tls.cert, 'controller.api.tls.cert'),
    key: readNamed(tls.key, 'controller.api.tls.key'),
  };

  function refuse(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    const refusal = refusalOf(error);
    if (!refusal) log.error({ error, path: request.routeOptions.url }, 'a request failed');
    if (refusal?.status === 401) reply.header('www-authenticate', 'Bearer');
    // Closing on a caller who is still sending would reset the connection, and take the answer with it.
    if (Number(request.headers['content-length']) <= DRAINED_BYTES) reply.removeHeader('connection');
    if (refusal?.status === 503) reply.header('retry-after', '1');
    const said = refusal?.message ?? 'the controller failed; its log has the cause';
    reply.code(refusal?.status ?? 500).send({ error: said, ...refusal?.details });
  }

  const app = fastify({
    serverFactory(handler) {
      // An upload may take any time; headers may not.
      const options = {
        maxHeaderSize: MAX_URL_BYTES,
        requestTimeout: 0,
        headersTimeout: 60_000,
        keepAliveTimeout: 72_000,
      };
      try {
        return keys ? createSecureServer({ ...options, ...keys }, handler) : createServer(options, handler);
      } catch (cause) {
        throw new UsageError(`controller.api.tls does not name a certificate and its key: ${messageOf(cause)}`, {
          cause,
        });
      }
    },
    bodyLimit: MAX_INPUT_BYTES + ENVELOPE_BYTES,
    routerOptions: { maxParamLength: MAX_URL_BYTES },
    frameworkErrors: refuse,
  });
  app.setErrorHandler(refuse);
  app.setNotFoundHandler((request, reply) => {
    reply.code(404).send({ error: `there is no route ${request.method} ${quote(request.url.replace(/\?.*/s, ''))}` });
  });
  app.removeAllContentTypeParsers();
  // Whatever its declared type: `curl -d` calls JSON a form, and no browser sends a bearer token unasked.
  app.addContentTypeParser('*', { parseAs: 'buffer' }, async (_: FastifyRequest, body: Buffer) => parseBody(body));
  await app.register(multipart);
  app.addHook('preValidation', async (request) => {
    // A form on any other route would be ignored, and its fields with it.
    if (request.isMultipart() && request.routeOptions.url !== '/api/file')
      throw new InvalidInput('the body must be JSON, not a form');
  });
  const origins = security.cors.allow_origins;
  if (origins.length)
    await app.register(cors, {
      origin: origins.includes('*') ? '*' : origins,
      methods: ['GET', 'POST', 'PUT', 'DELETE'],
      maxAge: 600,
    });

  let document: string | undefined;
  app.get('/api/openapi.json', (_, reply) => {
    document ??= JSON.stringify(openApiDocument());
    reply.type('application/json').send(document);
  });
  addRoutes(app, services);
  await addDashboard(app, config);
  await app.listen({ host, port, backlog: 4096 }).catch((cause: unknown) => {
    throw new UsageError(`${listenProblem(cause, host, port)} (controller.api.port, or --port)`, { cause });
  });
  return {
    port: (app.server.address() as AddressInfo).port,
    secure: Boolean(keys),
    async close() {
      const closed = new Promise((resolve) => app.server.close(resolve));
      const idle = setInterval(() => app.server.closeIdleConnections(), 50);
      await within(3000, closed);
      clearInterval(idle);
      app.server.closeAllConnections();
    },
  };
}
