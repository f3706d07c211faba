import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';

const HOST_NAME = /^[a-z\d]([a-z\d-]*[a-z\d])?(\.[a-z\d]([a-z\d-]*[a-z\d])?)*\.?$/i;

function isServer(text: string): boolean {
  if (/^[\d.]+$/.test(text)) return z.ipv4().safeParse(text).success;
  return HOST_NAME.test(text) || (/^[\da-f:.]+$/i.test(text) && z.ipv6().safeParse(text).success);
}

const servers = z
  .array(z.string().max(253).refine(isServer, 'must be a host name or an IP address'))
  .min(1)
  .max(32)
  .describe('Time servers and pools, by name or address');

const writes = { permission: 'ntp:write', repeatable: true, locks: ['ntp'] } as const;

export const ntpOperations = {
  ntp: {
    get: query({
      name: 'node.ntp.get',
      summary: 'Show how well the clock is kept, and by which servers',
      route: 'GET /ntp',
      permission: 'ntp:read',
      result: {
        synchronized: z.boolean(),
        stratum: z.int(),
        offset: z.string().describe('How far the system clock is ahead (+) or behind (-), such as -0.000120s'),
        current_source: z.string().describe('Empty when none is selected'),
        servers: z.array(z.string()).describe('All that chrony has, wherever they are configured'),
        managed_servers: z.array(z.string()).describe('Those set through OSAPI'),
      },
      cli: {
        words: 'node ntp get',
        tables: [{ columns: ['SYNCED=synchronized', 'stratum', 'offset', 'SOURCE=current_source', 'servers'] }],
      },
    }),
    create: change({
      ...writes,
      name: 'node.ntp.create',
      summary: 'Give chrony time servers',
      route: 'POST /ntp',
      input: { servers },
      cli: { words: 'node ntp create', example: '--servers 2.pool.ntp.org,10.0.0.1 --target _all' },
    }),
    update: change({
      ...writes,
      name: 'node.ntp.update',
      summary: 'Replace the managed time servers',
      route: 'PUT /ntp',
      input: { servers },
      cli: { words: 'node ntp update', example: '--servers 10.0.0.1,10.0.0.2 --target _all' },
    }),
    delete: change({
      ...writes,
      name: 'node.ntp.delete',
      summary: 'Remove the managed time servers',
      route: 'DELETE /ntp',
      destructive: true,
      cli: { words: 'node ntp delete' },
    }),
  },
};
