// Reads every write that a bucket has acknowledged for some keys.
import { mapLimited } from '../async/timing.ts';
import { parseJson, streamOf, subjectOf } from './bucket.ts';
import type { Session } from './link.ts';
import { readStream, type Write, writeOf } from './watch.ts';

/** Oldest first. In a cluster a consumer may be on a replica that is behind, so the leader is asked for what it lacks. */
export async function readWrites(session: Session, bucket: string, keys: string): Promise<Write[]> {
  const { nc, jsm } = session;
  const [stream, subjects] = [streamOf(bucket), subjectOf(bucket, keys)];
  const writes: Write[] = [];
  for await (const message of readStream(session, stream, { subjects })) writes.push(writeOf(bucket, message));
  if (!nc.info?.cluster) return writes;
  const read = new Set(writes.map(({ key }) => subjectOf(bucket, key)));
  const { state } = await jsm.streams.info(stream, { subjects_filter: subjects });
  const lacking = Object.keys(state.subjects ?? {}).filter((subject) => !read.has(subject));
  await mapLimited(lacking, 32, async (subject) => {
    const message = await jsm.streams.getMessage(stream, { last_by_subj: subject });
    if (!message) return;
    const key = subject.slice(subjectOf(bucket, '').length);
    const value = parseJson(message.data);
    writes.push({ key, value, deleted: !message.data.length, time: message.time.getTime(), revision: message.seq });
  });
  return writes.sort((a, b) => a.revision - b.revision);
}
