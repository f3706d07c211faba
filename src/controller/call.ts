// What a handler is handed, and what it gives back.
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ParsedInputOf, ResultOf, Shape } from '../catalog/definition.ts';
import type { AuditEntry } from '../catalog/endpoints/audit.ts';
import type { Span } from '../telemetry/tracing.ts';
import type { Caller } from './access.ts';
import type { Services } from './services.ts';

export interface Call {
  services: Services;
  /** On a public route, nobody: no permissions and no hosts. */
  caller: Caller;
  /** The request's audit entry, which a handler may add to. */
  entry: AuditEntry;
  span: Span;
  request: FastifyRequest;
  reply: FastifyReply;
}

export type Handler<D> = D extends { kind: infer Kind; input: Shape; result: Shape }
  ? (input: ParsedInputOf<D>, call: Call) => Promise<Kind extends 'feed' ? AsyncIterable<ResultOf<D>> : ResultOf<D>>
  : never;

/** A function for each endpoint. The caller's permission and the input have been checked. Throw a `Refusal` to refuse. */
export type Handlers<Of> = { [Service in keyof Of]: { [Verb in keyof Of[Service]]: Handler<Of[Service][Verb]> } };
