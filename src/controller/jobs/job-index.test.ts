import { randomUUID } from 'node:crypto';
import { expect, it, vi } from 'vitest';
import { JobIndex } from './job-index.ts';

const storeFrom = (first_seq: number) => ({ jsm: { streams: { info: async () => ({ state: { first_seq } }) } } });

it.each(['ended', 'open'])('keeps a new job that has the id of an expired, %s one', async (state) => {
  const [id, onGone] = [randomUUID(), vi.fn()];
  const index = new JobIndex('jobs', { onCancel: vi.fn(), onGone });
  index.add(id, 1);
  if (state === 'ended') index.end(id, 'failed');
  index.add(id, 5);
  await index.prune(storeFrom(5));
  expect([[...index.newestFirst()], onGone.mock.calls]).toEqual([[{ id, revision: 5 }], []]);
  index.end(id, 'completed');
  expect([index.get(id).status, index.counts.failed ?? 0, index.counts.completed]).toEqual(['completed', 0, 1]);
  await index.prune(storeFrom(6));
  expect([index.get(id), index.counts.completed, onGone.mock.calls]).toEqual([undefined, 0, [[id]]]);
});
