import { z } from 'zod';
import { endpoint } from '../definition.ts';
import { message, timestamp } from '../fields.ts';

export const systemEndpoints = {
  version: {
    get: endpoint({
      name: 'version.get',
      summary: "Show the controller's version",
      route: 'GET /api/version',
      permission: 'public',
      result: { version: z.string() },
      cli: { words: 'version' },
    }),
  },
  me: {
    get: endpoint({
      name: 'me.get',
      summary: 'Show whom the token names and what it may do',
      route: 'GET /api/me',
      permission: 'token',
      result: {
        subject: z.string(),
        roles: z.array(z.string()),
        permissions: z.array(z.string()),
        target: z.string().optional().describe('The hosts that the token is limited to'),
        expires_at: timestamp,
      },
      cli: { words: 'me' },
    }),
  },
  role: {
    list: endpoint({
      name: 'role.list',
      summary: 'List the roles and their permissions',
      route: 'GET /api/role',
      permission: 'token',
      result: {
        roles: z.array(z.object({ name: z.string(), builtin: z.boolean(), permissions: z.array(z.string()) })),
        permissions: z.array(z.string()).describe('Every permission there is'),
        operations: z
          .array(z.object({ name: z.string(), permission: z.string() }))
          .describe('What each operation needs'),
      },
      cli: { words: 'role list', tables: [{ rows: 'roles', columns: ['name', 'builtin', 'permissions'] }] },
    }),
  },
  token: {
    revoke: endpoint({
      name: 'token.revoke',
      summary: 'Revoke a token on every controller',
      route: 'POST /api/token/revoke',
      permission: 'token:write',
      input: {
        token: z.string().min(1).optional().describe('The token'),
        subject: z.string().min(1).optional().describe('Revoke every token issued so far to this subject'),
      },
      secrets: ['token'],
      check: ({ token, subject }) => (Boolean(token) === Boolean(subject) ? 'give either token or subject' : undefined),
      result: { message },
      cli: { words: 'token revoke', example: '--subject ci' },
    }),
  },
};
