import { query } from '../../catalog/definition.ts';
import { labels } from '../../catalog/fields.ts';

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
  },
};
