import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';

const timezone = z
  .string()
  .max(100)
  .regex(/^[A-Za-z][\w+-]*(\/[A-Za-z][\w+-]*)*$/, 'must be an IANA name, such as Europe/Berlin or UTC')
  .describe('IANA name, such as Europe/Berlin');

export const timezoneOperations = {
  timezone: {
    get: query({
      name: 'node.timezone.get',
      summary: 'Show the time zone',
      route: 'GET /timezone',
      permission: 'timezone:read',
      result: { timezone: z.string(), utc_offset: z.string().describe('At this moment, such as +05:30') },
      cli: { words: 'node timezone get' },
    }),
    update: change({
      name: 'node.timezone.update',
      summary: 'Set the time zone',
      route: 'PUT /timezone',
      permission: 'timezone:write',
      input: { timezone },
      result: { timezone: z.string() },
      repeatable: true,
      locks: ['timezone'],
      cli: { words: 'node timezone update', example: '--timezone Europe/Berlin --target _all' },
    }),
  },
};
