// Cuts a key's connections, on every server of a cluster.
import { errors } from '@nats-io/transport-node';
import { KICK, LIST_CONNECTIONS } from '../../broker/confinement.ts';
import type { Session } from '../../broker/link.ts';
import { Refusal } from '../refusal.ts';

const ROUNDS = 5;

interface Listing {
  server: { id: string };
  data?: { connections?: { cid: number }[] };
}

/** `undefined` when the broker does not offer the list, as one that is not set up to confine agents does not. */
async function connectionsOf({ nc }: Session, key: string): Promise<{ server: string; cid: number }[] | undefined> {
  const found: { server: string; cid: number }[] = [];
  const request = JSON.stringify({ user: key, auth: true, limit: 100_000 });
  let answers = 0;
  try {
    for await (const reply of await nc.requestMany(LIST_CONNECTIONS, request, {
      strategy: 'stall',
      stall: 300,
      maxWait: 5000,
    })) {
      const { server, data } = reply.json<Listing>();
      if (data) answers++;
      found.push(...(data?.connections ?? []).map(({ cid }) => ({ server: server.id, cid })));
    }
  } catch (error) {
    if (error instanceof errors.NoRespondersError) return undefined;
    throw error;
  }
  if (!answers) throw new Refusal(503, 'the key is revoked, but the broker did not list its connections: try again');
  return found;
}

/** Resolves once the broker lists none. False when the broker cannot be asked. */
export async function cutConnections(session: Session, key: string): Promise<boolean> {
  for (let round = 0; round < ROUNDS; round++) {
    const found = await connectionsOf(session, key);
    if (!found?.length) return Boolean(found);
    for (const { server, cid } of found) {
      await session.nc.request(`${KICK}.${server}`, JSON.stringify({ cid }), { timeout: 5000 });
    }
  }
  throw new Refusal(503, 'the key is revoked, but the broker has not cut its connections: try again');
}
