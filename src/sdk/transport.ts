// How a request travels. The default is fetch; a caller that needs its own TLS settings or a proxy brings another.

export interface HttpRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string | Blob;
  signal?: AbortSignal;
}

export interface HttpResponse {
  status: number;
  contentType: string;
  /** Leaving the loop early must end the request. */
  body: AsyncIterable<Uint8Array>;
}

export type Transport = (request: HttpRequest) => Promise<HttpResponse>;

/** Not every browser can iterate over a stream. */
async function* chunksOf(stream: ReadableStream<Uint8Array> | null): AsyncGenerator<Uint8Array> {
  if (!stream) return;
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

export const fetchTransport: Transport = async ({ url, ...init }) => {
  // A redirect could turn a change into a GET, and to be able to follow one Node keeps a copy of the whole upload.
  const response = await fetch(url, { ...init, redirect: 'error' });
  return {
    status: response.status,
    contentType: response.headers.get('content-type') ?? '',
    body: chunksOf(response.body),
  };
};
