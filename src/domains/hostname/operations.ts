import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';
import { labels } from '../../catalog/fields.ts';

// 64 is the kernel's limit, and 63 that of one part of a name in DNS.
const hostname = z
  .string()
  .max(64)
  .regex(
    /^[a-zA-Z\d]([a-zA-Z\d-]{0,61}[a-zA-Z\d])?(\.[a-zA-Z\d]([a-zA-Z\d-]{0,61}[a-zA-Z\d])?)*$/,
    'must be letters, digits and inner dashes, in dot-separated parts of at most 63 characters',
  )
  .describe('The new name');

export const hostnameOperations = {
  hostname: {
    get: query({
      name: 'node.hostname.get',
      summary: "Show the host's name and labels",
      route: 'GET /hostname',
      permission: 'node:read',
      result: { labels },
      cli: { words: 'node hostname get', example: '--target _all' },
    }),
    update: change({
      name: 'node.hostname.update',
      summary: 'Rename a host, now and for every boot',
      route: 'PUT /hostname',
      permission: 'node:write',
      status: 202,
      input: { hostname },
      repeatable: true,
      locks: ['hostname'],
      cli: { words: 'node hostname update', flags: { hostname: 'name' }, example: '--name web-02 --target web-01' },
    }),
  },
};
