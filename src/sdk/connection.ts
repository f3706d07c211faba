// Sends calls to one controller and decodes its answers: whole, as server-sent events or as JSON Lines.
import { createParser } from 'eventsource-parser';
import { ApiError, ConnectionError, InputError } from './errors.ts';
import { type Call, encode } from './request.ts';
import { fetchTransport, type Transport } from './transport.ts';

export interface ClientOptions {
  /** The controller, such as `http://127.0.0.1:8080`. In a browser, `''` is the page's own origin. */
  url: string;
  token?: string;
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** Default: fetch. */
  transport?: Transport;
}

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'the connection was cut',
  ENOTFOUND: 'there is no such host',
};

/** fetch says only "fetch failed", and keeps the reason in `cause`. */
function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const code = 'code' in error ? String(error.code) : '';
  return REASONS[code] ?? (error.cause instanceof Error ? reasonOf(error.cause) : error.message.trim() || code);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function joined(texts: AsyncIterable<string>): Promise<string> {
  let whole = '';
  for await (const text of texts) whole += text;
  return whole;
}

export class Connection {
  readonly #url: string;
  readonly #headers: Record<string, string>;
  readonly #transport: Transport;

  constructor({ url, token, headers = {}, transport = fetchTransport }: ClientOptions) {
    if (token && /[^\x20-\x7e]/.test(token.trim()))
      throw new InputError('the token holds a character that no token has');
    this.#url = url.replace(/\/+$/, '');
    this.#transport = transport;
    this.#headers = {
      ...(token && { authorization: `Bearer ${token.trim()}` }),
      // Asks for 102 keep-alives, without which Node's fetch gives up on a job after five minutes.
      ...('process' in globalThis && { prefer: 'processing' }),
      ...Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value])),
    };
  }

  async json(call: Call): Promise<unknown> {
    const text = await joined(this.#answer(call, 'application/json'));
    return text ? this.#decode(text) : {};
  }

  async *events(call: Call): AsyncGenerator<unknown> {
    const ready: string[] = [];
    const parser = createParser({ onEvent: ({ data }) => ready.push(data) });
    for await (const text of this.#answer(call, 'text/event-stream')) {
      parser.feed(text);
      for (const data of ready.splice(0)) yield this.#decode(data);
    }
  }

  async *lines(call: Call): AsyncGenerator<unknown> {
    let rest = '';
    for await (const text of this.#answer(call, 'application/jsonl')) {
      const lines = (rest + text).split('\n');
      rest = lines.pop() ?? '';
      for (const line of lines) if (line) yield this.#decode(line);
    }
    if (rest) yield this.#decode(rest);
  }

  #decode(text: string): unknown {
    const value = parseJson(text);
    if (value === undefined) throw new ConnectionError(`the answer from ${this.#name} is not valid JSON`);
    return value;
  }

  get #name(): string {
    return this.#url.replace(/\/\/[^/]*@/, '//') || 'this origin';
  }

  /** The text of a successful answer, as it arrives. */
  async *#answer(call: Call, accept: string): AsyncGenerator<string> {
    const { path, headers, body } = encode(call);
    const signal = call.options?.signal;
    let failure = 'cannot reach the controller';
    try {
      signal?.throwIfAborted();
      const response = await this.#transport({
        method: call.description.method,
        url: this.#url + path,
        headers: { accept, ...this.#headers, ...headers },
        body,
        signal,
      });
      failure = 'lost the connection to the controller';
      const texts = decoded(response.body);
      if (response.status >= 300) throw this.#refusal(response.status, await joined(texts));
      if (response.status !== 204 && !response.contentType.startsWith(accept)) {
        await texts.next().finally(() => texts.return(undefined));
        throw new ConnectionError(
          `${this.#name} does not answer like an OSAPI controller: it sent ${response.contentType || 'no content type'}`,
        );
      }
      yield* texts;
    } catch (cause) {
      signal?.throwIfAborted();
      if (cause instanceof ApiError || cause instanceof ConnectionError) throw cause;
      throw new ConnectionError(`${failure} at ${this.#name}: ${reasonOf(cause)}`, { cause });
    }
  }

  #refusal(status: number, text: string): ApiError {
    const body = parseJson(text) as { error?: unknown } | null | undefined;
    const message = typeof body?.error === 'string' ? body.error : `${this.#name} answered with HTTP status ${status}`;
    return new ApiError(status, message, body);
  }
}

async function* decoded(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const chunk of chunks) yield decoder.decode(chunk, { stream: true });
}
