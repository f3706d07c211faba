// What a token's roles allow.
import { BUILT_IN_ROLES, type Permission } from '../catalog/permissions.ts';
import type { Config } from '../config/schema.ts';
import type { Claims } from './tokens.ts';

export type Roles = ReadonlyMap<string, readonly Permission[]>;

/** Those in the configuration add to the built-in ones, or replace them. */
export function rolesOf(config: Config): Roles {
  const custom = Object.entries(config.controller.api.security.roles);
  return new Map([
    ...Object.entries(BUILT_IN_ROLES),
    ...custom.map(([name, role]) => [name, role.permissions] as const),
  ]);
}

export function permissionsOf({ roles, permissions }: Claims, known: Roles): ReadonlySet<string> {
  return new Set(permissions ?? roles.flatMap((role) => known.get(role) ?? []));
}
