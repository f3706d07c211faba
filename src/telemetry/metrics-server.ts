// Serves /metrics, /health and /health/ready on a component's own port.
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostAndPort, listenProblem } from '../config/addresses.ts';
import type { Metrics } from './metrics.ts';

function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

export async function serveMetrics(
  { registry }: Metrics,
  problem: () => string,
  host: string,
  port: number,
): Promise<{ address: string; close(): Promise<void> }> {
  const server = createServer(async (request, response) => {
    const path = request.url?.split('?')[0];
    if (path === '/metrics') response.setHeader('content-type', registry.contentType).end(await registry.metrics());
    else if (path === '/health') sendJson(response, 200, { status: 'ok' });
    else if (path !== '/health/ready')
      sendJson(response, 404, { error: 'this port has /metrics, /health and /health/ready' });
    else if (problem()) sendJson(response, 503, { status: 'not_ready', error: problem() });
    else sendJson(response, 200, { status: 'ready' });
  });
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    throw new Error(listenProblem(cause, host, port), { cause });
  });
  return {
    address: `http://${hostAndPort(host, (server.address() as AddressInfo).port)}`,
    async close() {
      server.close().closeAllConnections();
    },
  };
}
