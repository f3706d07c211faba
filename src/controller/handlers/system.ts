import { InvalidToken } from '../../auth/tokens.ts';
import { iso } from '../../broker/clock.ts';
import type { systemEndpoints } from '../../catalog/endpoints/system.ts';
import { manifest } from '../../catalog/manifest.ts';
import { BUILT_IN_ROLES, PERMISSIONS } from '../../catalog/permissions.ts';
import { InvalidInput } from '../../catalog/validate.ts';
import { quote } from '../../text/phrases.ts';
import { VERSION } from '../../version.ts';
import { demandUnlimited } from '../access.ts';
import type { Handlers } from '../call.ts';

export const systemHandlers: Handlers<typeof systemEndpoints> = {
  version: { get: async () => ({ version: VERSION }) },
  me: {
    get: async (_, { caller: { subject, roles, permissions, target, expiresAt } }) => ({
      subject,
      roles,
      permissions: [...permissions].sort(),
      target,
      expires_at: iso(expiresAt),
    }),
  },
  role: {
    list: async (_, { services }) => ({
      roles: [...services.access.roles].map(([name, permissions]) => ({
        name,
        builtin: BUILT_IN_ROLES[name] === permissions,
        permissions: [...permissions],
      })),
      permissions: [...PERMISSIONS],
      operations: manifest.definitions.map(({ name, permission }) => ({ name, permission })),
    }),
  },
  token: {
    async revoke({ token = '', subject }, { services: { access }, caller }) {
      demandUnlimited(caller, 'revoke tokens');
      if (subject) {
        await access.revokeSubject(subject);
        return { message: `every token issued so far to ${quote(subject)} is revoked` };
      }
      const holder = await access.identify(token).catch((cause: unknown) => {
        throw cause instanceof InvalidToken ? new InvalidInput(`there is nothing to revoke: ${cause.message}`) : cause;
      });
      await access.revokeToken(holder);
      return { message: `the token of ${quote(holder.subject)} is revoked` };
    },
  },
};
