// Gathers a request's input from its path, query and body, each field from the place that its definition gives.
import type { FastifyRequest } from 'fastify';
import { type FieldDescription, fromText } from '../../catalog/description.ts';
import { type Input, InvalidInput } from '../../catalog/validate.ts';
import { didYouMean, quote } from '../../text/phrases.ts';

type Parameters = Record<string, string | string[]>;

export function parseBody(bytes: Buffer): unknown {
  let text: string;
  try {
    text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new InvalidInput('the body is not valid UTF-8', { cause });
  }
  try {
    return text.trim() ? JSON.parse(text) : undefined;
  } catch (cause) {
    // The parser's own message may quote the body, and so a secret.
    const [position] = /at position \d+/.exec(String(cause)) ?? [];
    throw new InvalidInput(`the body is not valid JSON${position ? ` (${position})` : ''}`, { cause });
  }
}

function fromParameter(given: string | string[], { name, schema }: FieldDescription): unknown {
  if (schema.items) return [given].flat().map((item) => fromText(item, schema.items ?? {}));
  if (Array.isArray(given)) throw new InvalidInput(`${name} is given more than once`);
  return fromText(given, schema);
}

/** `options` are further query parameters, returned apart. */
export function readInput(
  request: FastifyRequest,
  fields: readonly FieldDescription[],
  options: readonly FieldDescription[] = [],
): { input: Input; options: Input } {
  const { body = {} } = request;
  if (typeof body !== 'object' || body === null || Array.isArray(body))
    throw new InvalidInput('the body must be a JSON object');
  const read = { input: { ...body } as Input, options: {} as Input };
  for (const field of [...fields, ...options]) {
    const given = (request.params as Parameters)[field.name];
    if (field.in !== 'body' && Object.hasOwn(body, field.name))
      throw new InvalidInput(`${field.name} belongs in the ${field.in}, not in the body`);
    if (field.in === 'path' && given !== undefined) read.input[field.name] = fromParameter(given, field);
  }
  for (const [name, given] of Object.entries(request.query as Parameters)) {
    const own = fields.find((field) => field.name === name);
    const field = own ?? options.find((option) => option.name === name);
    if (own && own.in !== 'query') throw new InvalidInput(`${name} belongs in the ${own.in}, not in the query`);
    if (!field) {
      const known = [...fields, ...options].filter((each) => each.in === 'query').map((each) => each.name);
      throw new InvalidInput(`unknown query parameter ${quote(name)}${didYouMean(name, known)}`);
    }
    read[own ? 'input' : 'options'][name] = fromParameter(given, field);
  }
  return read;
}
