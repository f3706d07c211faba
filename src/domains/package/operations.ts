import { z } from 'zod';
import { change, query, type Table } from '../../catalog/definition.ts';
import { bytes } from '../../catalog/fields.ts';

const name = z
  .string()
  .max(200)
  .regex(/^[a-z0-9][a-z0-9+.-]*(:[a-z0-9]+(-[a-z0-9]+)*)?$/, 'must be a package name, such as nginx or libc6:amd64')
  .describe('Package name, with :architecture if need be');

const waiting = {
  lock_timeout: z.int().min(0).max(3600).default(300).describe('Seconds to wait while another program uses apt'),
};

const packages = z.array(
  z.object({
    name: z.string(),
    version: z.string(),
    architecture: z.string(),
    description: z.string(),
    status: z.string().describe('installed, or the state in which dpkg stopped, such as half-configured'),
    held: z.boolean(),
    size: bytes,
  }),
);
const packageTable: Table = { rows: 'packages', columns: ['name', 'version', 'STATE=status', 'held', 'size:bytes'] };

const updates = z.array(z.object({ name: z.string(), current_version: z.string(), new_version: z.string() }));
const updateColumns = ['name', 'CURRENT=current_version', 'NEW=new_version'];

const reading = { permission: 'package:read' } as const;
const writing = {
  permission: 'package:write',
  repeatable: true,
  locks: ['dpkg'],
  timeLimit: { seconds: 3600, plus: 'lock_timeout' },
} as const;

export const packageOperations = {
  package: {
    list: query({
      ...reading,
      name: 'node.package.list',
      summary: 'List the installed packages',
      route: 'GET /package',
      result: { packages },
      cli: { words: 'node package list', tables: [packageTable] },
    }),
    get: query({
      ...reading,
      name: 'node.package.get',
      summary: 'Show an installed package',
      route: 'GET /package/{name}',
      input: { name },
      result: { packages },
      cli: { words: 'node package get', example: '--name openssl --target _all', tables: [packageTable] },
    }),
    install: change({
      ...writing,
      name: 'node.package.install',
      summary: 'Install a package',
      route: 'POST /package',
      input: {
        name,
        version: z
          .string()
          .max(200)
          .regex(/^\d[A-Za-z0-9.+~:-]*$/, 'must be a whole package version, such as 1.22.1-9')
          .optional()
          .describe('Upgrade or downgrade to exactly this version'),
        ...waiting,
      },
      result: { name: z.string(), version: z.string().optional() },
      cli: { words: 'node package install', example: '--name nginx --target group:web' },
    }),
    remove: change({
      ...writing,
      name: 'node.package.remove',
      summary: 'Remove a package, and those that depend on it',
      route: 'DELETE /package/{name}',
      input: { name, purge: z.boolean().optional().describe('Remove its configuration files too'), ...waiting },
      result: { name: z.string() },
      destructive: true,
      cli: { words: 'node package remove', example: '--name telnet --target _all --dry-run' },
    }),
    update: change({
      ...writing,
      name: 'node.package.update',
      summary: 'Refresh the package lists',
      route: 'POST /package/update',
      input: waiting,
      result: { name: z.string().optional().describe('Never set: the lists belong to no one package') },
      cli: { words: 'node package update', example: '--target _all', tables: [{ columns: [] }] },
    }),
    listUpdates: query({
      ...reading,
      name: 'node.package.listUpdates',
      summary: 'List the packages that have a newer version',
      route: 'GET /package/update',
      result: { updates },
      cli: { words: 'node package updates', tables: [{ rows: 'updates', columns: updateColumns }] },
    }),
    upgrade: change({
      ...writing,
      name: 'node.package.upgrade',
      summary: 'Upgrade one package or all, removing none',
      route: 'POST /package/upgrade',
      input: { name: name.optional().describe('Only this package. Default: all that are not held'), ...waiting },
      result: { upgraded: updates.optional() },
      destructive: true,
      cli: {
        words: 'node package upgrade',
        example: '--target group:web --batch 10%',
        tables: [{ rows: 'upgraded', columns: ['name', 'FROM=current_version', 'TO=new_version'] }],
      },
    }),
    hold: change({
      ...writing,
      name: 'node.package.hold',
      summary: 'Keep a package at its installed version',
      route: 'POST /package/{name}/hold',
      input: { name, ...waiting },
      result: { name: z.string() },
      cli: { words: 'node package hold', example: '--name postgresql-15 --target group:db' },
    }),
    unhold: change({
      ...writing,
      name: 'node.package.unhold',
      summary: 'Let a held package be upgraded again',
      route: 'DELETE /package/{name}/hold',
      input: { name, ...waiting },
      result: { name: z.string() },
      cli: { words: 'node package unhold', example: '--name postgresql-15 --target group:db' },
    }),
  },
};
