// Pulls notifications, never more than there is room to start.
import type { JsMsg } from '@nats-io/jetstream';
import type { Slots } from '../async/slots.ts';
import type { Joined } from './joining.ts';

/** Lasts as long as the session. Any fault, such as a consumer that is gone, rejects. */
export async function consume(
  { session, welcome }: Joined,
  slots: Slots,
  take: (message: JsMsg) => Promise<void>,
): Promise<void> {
  const consumer = await session.js.consumers.get(welcome.stores.stream, welcome.consumer);
  while (!session.signal.aborted) {
    const messages = await consumer.fetch({
      max_messages: await slots.vacancies(),
      expires: 60_000,
      idle_heartbeat: 15_000,
    });
    const stop = (): void => messages.stop();
    session.signal.addEventListener('abort', stop);
    try {
      for await (const message of messages) await take(message);
    } finally {
      session.signal.removeEventListener('abort', stop);
    }
  }
}
