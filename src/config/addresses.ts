// Addresses to listen on and to dial.
import { errorCode } from '../host/errors.ts';
import { messageOf } from '../text/phrases.ts';

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'it is in use',
  EACCES: 'permission denied',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'that name is not known',
};

export function hostAndPort(host: string, port: number): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** An address that reaches a server listening on `host`. */
export function reachable(host: string): string {
  return host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
}

export function listenProblem(error: unknown, host: string, port: number): string {
  return `cannot listen on ${hostAndPort(host, port)}: ${LISTEN_PROBLEMS[errorCode(error) ?? ''] ?? messageOf(error)}`;
}
