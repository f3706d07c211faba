// Requests that come through the broker, of which one controller answers each.
import type { Msg } from '@nats-io/transport-node';
import type { Session } from '../broker/link.ts';
import type { Declined } from '../jobs/membership.ts';
import { messageOf } from '../text/phrases.ts';

/** What `answer` throws is sent as a refusal that may be tried again. */
export function serveRequests(
  session: Session,
  subject: string,
  answer: (message: Msg) => Promise<object | string>,
): void {
  session.nc.subscribe(subject, {
    queue: 'controllers',
    callback(error, message) {
      if (error) return session.end(error);
      answer(message)
        .catch((cause: unknown): Declined => ({ refusal: 'retry', error: messageOf(cause) }))
        .then((reply) => message.respond(typeof reply === 'string' ? reply : JSON.stringify(reply)))
        .catch(session.end);
    },
  });
}
