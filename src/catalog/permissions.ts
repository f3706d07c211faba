// biome-ignore format: a table
const READ = [
  'agent:read', 'node:read', 'network:read', 'job:read', 'health:read', 'file:read', 'docker:read', 'cron:read',
  'sysctl:read', 'ntp:read', 'timezone:read', 'process:read', 'user:read', 'package:read', 'log:read',
  'certificate:read', 'service:read',
] as const;
// biome-ignore format: a table
const WRITE = [
  ...READ, 'node:write', 'network:write', 'job:write', 'file:write', 'docker:write', 'cron:write', 'sysctl:write',
  'ntp:write', 'timezone:write', 'user:write', 'package:write', 'certificate:write', 'service:write',
] as const;
// biome-ignore format: a table
export const PERMISSIONS = [
  ...WRITE, 'agent:write', 'audit:read', 'command:execute', 'docker:execute', 'power:execute', 'process:execute',
  'token:write',
] as const;

export type Permission = (typeof PERMISSIONS)[number];

export const BUILT_IN_ROLES: Record<string, readonly Permission[]> = { admin: PERMISSIONS, write: WRITE, read: READ };
