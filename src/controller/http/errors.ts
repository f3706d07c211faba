// Gives every error its status and one sentence.
import { JetStreamError } from '@nats-io/jetstream';
import { errors as nats } from '@nats-io/transport-node';
import { InvalidToken } from '../../auth/tokens.ts';
import { BrokerAway } from '../../broker/link.ts';
import { InvalidInput, MAX_INPUT_BYTES } from '../../catalog/validate.ts';
import { errorCode } from '../../host/errors.ts';
import { InvalidTarget } from '../../jobs/target.ts';
import { formatBytes, messageOf } from '../../text/phrases.ts';
import { Refusal } from '../refusal.ts';

const BROKER_ERRORS = [
  JetStreamError,
  nats.TimeoutError,
  nats.RequestError,
  nats.ClosedConnectionError,
  nats.ConnectionError,
];

/** `undefined` for a fault of the controller's own. */
export function refusalOf(error: unknown): Refusal | undefined {
  const said = messageOf(error);
  if (error instanceof Refusal) return error;
  if (error instanceof InvalidInput || error instanceof InvalidTarget) return new Refusal(400, said);
  if (error instanceof InvalidToken) return new Refusal(401, said);
  if (error instanceof BrokerAway) return new Refusal(503, said);
  if (
    BROKER_ERRORS.some((kind) => error instanceof kind) ||
    (error instanceof Error && error.name.startsWith('JetStream'))
  ) {
    return new Refusal(503, `the broker did not take the request: ${said}`);
  }
  if (errorCode(error) === 'FST_ERR_CTP_BODY_TOO_LARGE')
    return new Refusal(413, `the input is larger than ${formatBytes(MAX_INPUT_BYTES)}`);
  if (errorCode(error) === 'FST_ERR_BAD_URL') return new Refusal(400, 'the path has a malformed % escape');
  const status = (error as { statusCode?: number } | undefined)?.statusCode ?? 500;
  return status < 500 ? new Refusal(status === 413 ? 413 : 400, said) : undefined;
}
