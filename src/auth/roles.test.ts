import { expect, it } from 'vitest';
import { permissionsOf, rolesOf } from './roles.ts';

function granted(claims, roles = {}) {
  return [...permissionsOf(claims, rolesOf({ controller: { api: { security: { roles } } } }))].sort();
}

const on = (verb, domains) => domains.split(' ').map((domain) => `${domain}:${verb}`);
const writable = 'node network job file docker cron sysctl ntp timezone user package certificate service';
const read = on('read', `${writable} agent health process log`);
const write = [...read, ...on('write', writable)];
const admin = [...write, ...on('write', 'agent token'), 'audit:read', ...on('execute', 'command docker power process')];

it.each(Object.entries({ read, write, admin }))('the role %s has exactly its permissions', (role, permissions) => {
  expect(granted({ roles: [role] })).toEqual(permissions.toSorted());
});

it.each([
  ['roles add up', { roles: ['auditor', 'read'] }, ['audit:read', 'health:read']],
  ['a custom role replaces a built-in one', { roles: ['read'] }, ['health:read']],
  ['an unknown role gives nothing', { roles: ['Admin', 'constructor', '__proto__'] }, []],
  ['permissions replace the roles', { roles: ['admin'], permissions: ['job:read'] }, ['job:read']],
  ['an empty list of permissions does too', { roles: ['admin'], permissions: [] }, []],
])('%s', (_, claims, permissions) => {
  const custom = { auditor: { permissions: ['audit:read'] }, read: { permissions: ['health:read'] } };
  expect(granted(claims, custom)).toEqual(permissions);
});
