import type { FileHandle } from 'node:fs/promises';
import { z } from 'zod';
import { readBucket } from '../../broker/watch.ts';
import type { objectEndpoints } from '../../catalog/endpoints/object.ts';
import { byHostname } from '../../jobs/host-order.ts';
import { quote } from '../../text/phrases.ts';
import { demandUnlimited } from '../access.ts';
import type { Handlers } from '../call.ts';
import { deleteObject, findObject, listObjects, putObject } from '../object-store.ts';
import { Refusal } from '../refusal.ts';

const deployment = z.object({
  path: z.string(),
  provider: z.string(),
  object_name: z.string(),
  object_sha256: z.string(),
  deployed_at: z.string(),
});

export const objectHandlers: Handlers<typeof objectEndpoints> = {
  file: {
    // Other hosts deploy from the same store, so a limited token may add to it and no more.
    async upload({ file, force, ...object }, { services, caller }) {
      if (force) demandUnlimited(caller, 'replace stored files');
      return putObject(services, { ...object, force }, file as unknown as FileHandle);
    },
    async delete({ name }, { services, caller }) {
      demandUnlimited(caller, 'delete stored files');
      return { name, deleted: await deleteObject(services, name) };
    },
    async list(_, { services }) {
      const objects = (await listObjects(services)).sort((a, b) => a.name.localeCompare(b.name));
      return { files: objects.map((object) => ({ ...object, source: 'user' })), total: objects.length };
    },
    async get({ name }, { services }) {
      const object = await findObject(services, name);
      if (!object) throw new Refusal(404, `the object store has no ${quote(name)}`);
      return object;
    },
    async stale(_, { services, caller }) {
      const { link, layout, roster } = services;
      const current = new Map((await listObjects(services)).map(({ name, sha256 }) => [name, sha256]));
      const stale = [];
      for await (const { key, value } of readBucket(link.require().session, layout.fileState, '*.*')) {
        const host = roster.host(key.split('.')[0] ?? '');
        const { data } = deployment.safeParse(value);
        if (!data || !host || !caller.reaches(host)) continue;
        const { object_sha256: deployed_sha, ...rest } = data;
        const current_sha = current.get(data.object_name) ?? '';
        if (current_sha !== deployed_sha) stale.push({ ...rest, hostname: host.hostname, deployed_sha, current_sha });
      }
      return { stale: stale.sort((a, b) => byHostname(a, b) || a.path.localeCompare(b.path)), total: stale.length };
    },
  },
};
