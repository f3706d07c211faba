// Answers that are written as they are made, at the reader's pace.
import type { OutgoingHttpHeaders } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Call } from '../call.ts';

const KEEP_ALIVE_MS = 15_000;

async function send(
  { reply, services }: Call,
  type: string,
  chunks: AsyncIterable<string>,
  keepAlive?: string,
): Promise<void> {
  const { raw } = reply.hijack();
  const headers = {
    ...reply.getHeaders(),
    'content-type': type,
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  };
  raw.writeHead(200, headers as OutgoingHttpHeaders);
  const timer =
    keepAlive && setInterval(() => raw.writableEnded || raw.writableNeedDrain || raw.write(keepAlive), KEEP_ALIVE_MS);
  // A failure cuts the connection, so that the reader cannot take a part for the whole.
  await pipeline(chunks, raw).catch((error: unknown) => services.log.debug({ error }, 'a stream ended early'));
  clearInterval(timer || undefined);
}

export function sendEvents(call: Call, events: AsyncIterable<{ type: string }>): Promise<void> {
  async function* chunks(): AsyncGenerator<string> {
    for await (const event of events) {
      if (call.services.access.isRevoked(call.caller)) throw new Error('the token has been revoked');
      yield `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`;
    }
  }
  return send(call, 'text/event-stream', chunks(), ':\n\n');
}

export function sendItems(call: Call, items: AsyncIterable<unknown>): Promise<void> {
  async function* lines(): AsyncGenerator<string> {
    for await (const item of items) yield `${JSON.stringify(item)}\n`;
  }
  async function* document(): AsyncGenerator<string> {
    let count = 0;
    yield '{"items":[';
    for await (const item of items) yield (count++ ? ',' : '') + JSON.stringify(item);
    yield `],"total_items":${count}}`;
  }
  const asLines = call.request.headers.accept?.includes('application/jsonl');
  return asLines ? send(call, 'application/jsonl', lines()) : send(call, 'application/json', document());
}
