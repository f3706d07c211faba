// The SDK's transport on node:http. Loading fetch would take as long as the whole command.
import { request as httpRequest, type RequestOptions } from 'node:http';
import { pipeline } from 'node:stream';
import type { HttpResponse, Transport } from '../sdk/index.ts';

const CONNECT_MS = 10_000;
/** The controller sends keep-alives far more often than this. */
const SILENCE_MS = 300_000;

export function httpTransport(tls?: RequestOptions): Transport {
  return async ({ url, method, headers, body, signal }) => {
    const send = url.startsWith('https:') ? (await import('node:https')).request : httpRequest;
    const length = body !== undefined && {
      'content-length': typeof body === 'string' ? Buffer.byteLength(body) : body.size,
    };
    return new Promise<HttpResponse>((resolve, reject) => {
      const request = send(url, { ...tls, method, headers: { ...headers, ...length }, signal, timeout: CONNECT_MS });
      // This one counts from when the connection is made.
      request.setTimeout(SILENCE_MS, () => request.destroy(new Error('it does not answer')));
      request.on('error', reject).on('response', (response) => {
        // A refusal can come before the upload has been sent, and then the rest is of no use.
        response.on('close', () => request.writableFinished || request.destroy());
        resolve({
          status: response.statusCode ?? 0,
          contentType: response.headers['content-type'] ?? '',
          body: response,
        });
      });
      if (typeof body === 'object') pipeline(body.stream(), request, (error) => error && reject(error));
      else request.end(body);
    });
  };
}
