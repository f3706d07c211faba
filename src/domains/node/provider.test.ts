import { totalmem } from 'node:os';
import { expect, it, vi } from 'vitest';
import { z } from 'zod';
import { readDisks } from '../../host/disks.ts';
import { nodeOperations } from './operations.ts';
import { nodeProvider } from './provider.ts';

vi.mock('../../host/disks.ts', { spy: true });

it.each(Object.keys(nodeOperations))('answers %s in the shape that it promises', async (noun) => {
  const result = await nodeProvider[noun].get({}, { warn() {} });
  expect(z.strictObject(nodeOperations[noun].get.result).parse(result)).toEqual(result);
});

it('gives the rest of the status when a mount is silent, with a warning', async () => {
  vi.mocked(readDisks).mockResolvedValueOnce({ disks: [], silent: ['/nfs'] });
  const warn = vi.fn();
  expect((await nodeProvider.status.get({}, { warn })).memory.total).toBe(totalmem());
  expect(warn.mock.calls).toEqual([['the mount at /nfs does not answer']]);
});
