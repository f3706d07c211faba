// A cluster drops requests while it elects a leader. And for minutes after a server dies, it goes on placing new
// consumers there, whose making is then never answered.
import { within } from '../async/timing.ts';
import type { Session } from './link.ts';

const PATIENCE_MS = 500;

/** In a cluster, asks again and again until one request has an answer. What the others make must expire by itself. */
export async function hedged<T extends object>({ nc }: Session, request: () => Promise<T>): Promise<T> {
  if (!nc.info?.cluster) return request();
  for (let first = request(); ; first = Promise.race([first, request()])) {
    const answer = await within(PATIENCE_MS, first);
    if (answer) return answer;
  }
}
