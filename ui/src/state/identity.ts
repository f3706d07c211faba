import type { Output } from '@osapi/sdk/index.ts';
import { createContext, use } from 'react';
import { describe } from './catalog.ts';

export type Identity = Output<'me', 'get'>;

export const IdentityContext = createContext<Identity | undefined>(undefined);

export function useIdentity(): Identity {
  const identity = use(IdentityContext);
  if (!identity) throw new Error('nobody is signed in');
  return identity;
}

/** Gives the permission that the token lacks for any of these operations or endpoints, if there is one. */
export function useLacks(): (...names: string[]) => string | undefined {
  const held = ['public', 'token', ...(use(IdentityContext)?.permissions ?? [])];
  return (...names) =>
    names.map((name) => describe(name)?.permission).find((needed) => needed && !held.includes(needed));
}

export function needs(permission: string | undefined): string | undefined {
  return permission && `Needs the permission ${permission}`;
}

const ROLE_TITLES = new Map([
  ['admin', 'Admin'],
  ['write', 'Operator'],
  ['read', 'Viewer'],
]);

export function roleTitle(name: string): string {
  return ROLE_TITLES.get(name) ?? name;
}
