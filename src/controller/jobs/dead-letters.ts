// Moves a notification that an agent could not process to the dead-letter stream, and fails its job on that host.
import { headers, type Msg } from '@nats-io/transport-node';
import { parseJson } from '../../broker/bucket.ts';
import type { Session } from '../../broker/link.ts';
import type { Services } from '../services.ts';

interface Advisory {
  consumer: string;
  stream_seq: number;
  deliveries: number;
}

async function bury({ layout, roster, tracker, log }: Services, { js, jsm }: Session, message: Msg): Promise<void> {
  const { consumer, stream_seq: seq, deliveries } = message.json<Advisory>();
  const host = roster.hosts.find(({ member }) => member.consumer === consumer);
  const letter = await jsm.streams.getMessage(layout.stream, { seq });
  if (!host || !letter) return;
  const head = headers();
  head.set('Osapi-Subject', letter.subject);
  await js.publish(`${layout.deadLetterSubjects}.${host.machine_id}`, letter.data, {
    headers: head,
    msgID: `${consumer}.${seq}`,
  });
  const id = String((parseJson(letter.data) as { id?: unknown } | undefined)?.id);
  log.warn({ hostname: host.hostname, job_id: id.slice(0, 36) }, 'a notification went to the dead-letter stream');
  const each = tracker.index.get(id) && (await tracker.find(id))?.host(host.machine_id);
  const error = `the agent could not process the job in ${deliveries} tries; its notification is in ${layout.deadLetters}`;
  if (each) tracker.driver(id)?.decide(each, { code: 'dead_letter', error });
}

export function collectDeadLetters(services: Services, session: Session): void {
  session.nc.subscribe(`$JS.EVENT.ADVISORY.CONSUMER.MAX_DELIVERIES.${services.layout.stream}.*`, {
    queue: 'controllers',
    callback(error, message) {
      if (error) return session.end(error);
      bury(services, session, message).catch((cause: unknown) =>
        services.log.warn({ error: cause }, 'cannot keep a dead letter'),
      );
    },
  });
}
