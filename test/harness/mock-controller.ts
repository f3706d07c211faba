// An HTTP server that answers as a test tells it to, for what a real controller cannot be made to do on cue.
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, beforeEach } from 'vitest';
import type { AnyResult, JobEvent } from '../../src/sdk/index.ts';

export const JOB_ID = '0190c0de-0000-7000-8000-000000000001';

export interface Seen {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: string;
}

export type Answer = (response: ServerResponse, request: Seen) => unknown;

export function json(body: unknown, status = 200): Answer {
  return (response) => response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

/** Sends the events, and then ends the stream, cuts it or leaves it open. */
export function events(list: JobEvent[], then: 'end' | 'cut' | 'stay' = 'end'): Answer {
  return (response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    const data = list.map((event) => `: alive\n\ndata: ${JSON.stringify(event)}\n\n`).join('');
    response.write(data, () => (then === 'end' ? response.end() : then === 'cut' && response.destroy()));
  };
}

export function result(hostname: string, fields: Partial<AnyResult> = {}): AnyResult {
  return { hostname, status: 'ok', changed: false, error: '', ...fields };
}

export function begun(hosts: number, operation = 'command.exec.execute'): JobEvent {
  return { type: 'job', job_id: JOB_ID, operation, hosts };
}

export function wrote(
  hostname: string,
  offset: number,
  text: string,
  stream: 'stdout' | 'stderr' = 'stdout',
): JobEvent {
  return { type: 'output', machine_id: `id-${hostname}`, hostname, stream, offset, text };
}

export function finished(result: AnyResult): JobEvent {
  const { hostname, status } = result;
  return {
    type: 'host',
    machine_id: `id-${hostname}`,
    hostname,
    state: status === 'ok' ? 'completed' : status,
    result,
  };
}

export const ENDED: JobEvent = { type: 'end', status: 'completed' };

/** A finished job, in the form that the request asks for. */
export function job(results: AnyResult[]): Answer {
  return (response, request) =>
    (request.headers.accept === 'text/event-stream'
      ? events([begun(results.length), ...results.map(finished), ENDED])
      : json({ job_id: JOB_ID, results }))(response, request);
}

export class MockController {
  url!: string;
  seen: Seen[] = [];
  /** One for each request, in turn. The last one repeats. */
  answers: Answer[] = [];
  readonly #server = createServer(async (request, response) => {
    const { method = '', url = '', headers } = request;
    const seen = { method, url, headers, body: await text(request) };
    this.seen.push(seen);
    (this.answers[this.seen.length - 1] ?? this.answers.at(-1) ?? job([]))(response, seen);
  });

  async start(): Promise<this> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
    return this;
  }

  close(): void {
    this.#server.close().closeAllConnections();
  }
}

/** A mock that lasts for the file, and forgets its requests and answers before each test. */
export function useMockController(): MockController {
  const mock = new MockController();
  beforeAll(async () => void (await mock.start()));
  beforeEach(() => void Object.assign(mock, { seen: [], answers: [] }));
  afterAll(() => mock.close());
  return mock;
}
