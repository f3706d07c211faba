import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';

// A slash stands for a dot in the path below /proc/sys. It may only join two words, so no part can become "..".
const key = z
  .string()
  .max(200)
  .regex(
    /^[a-z]\w*(\.[\w:@+-]+(\/[\w:@+-]+)*)+$/,
    'must be a dotted name, such as vm.swappiness or net.ipv4.conf.eth1/40.forwarding',
  )
  .describe('Kernel parameter, such as vm.swappiness');

const value = z
  .string()
  .max(1024)
  .refine((text) => text.trim() !== '', 'must not be empty')
  .refine((text) => !/(?!\t)\p{Cc}/u.test(text), 'must be one line, with no control characters')
  .describe('Its value. Separate several numbers with spaces');

const entry = {
  key: z.string(),
  value: z.string().describe('What the kernel has now'),
  saved_value: z.string().describe('What the next boot will set'),
};
const columns = ['key', 'value', 'SAVED=saved_value'];

const writes = {
  permission: 'sysctl:write',
  result: { key: z.string() },
  repeatable: true,
  locks: ['sysctl'],
} as const;

export const sysctlOperations = {
  sysctl: {
    list: query({
      name: 'node.sysctl.list',
      summary: 'List the managed kernel parameters',
      route: 'GET /sysctl',
      permission: 'sysctl:read',
      result: { entries: z.array(z.object(entry)) },
      cli: { words: 'node sysctl list', tables: [{ rows: 'entries', columns }] },
    }),
    get: query({
      name: 'node.sysctl.get',
      summary: 'Show a managed kernel parameter',
      route: 'GET /sysctl/{key}',
      permission: 'sysctl:read',
      input: { key },
      result: entry,
      cli: { words: 'node sysctl get', tables: [{ columns }], example: '--key vm.swappiness --target _all' },
    }),
    create: change({
      ...writes,
      name: 'node.sysctl.create',
      summary: 'Set a kernel parameter, now and at every boot',
      route: 'POST /sysctl',
      input: { key, value },
      cli: { words: 'node sysctl create', example: '--key vm.swappiness --value 10 --target web-01' },
    }),
    update: change({
      ...writes,
      name: 'node.sysctl.update',
      summary: 'Change a managed kernel parameter',
      route: 'PUT /sysctl/{key}',
      input: { key, value },
      cli: { words: 'node sysctl update', example: '--key vm.swappiness --value 20 --target web-01' },
    }),
    delete: change({
      ...writes,
      name: 'node.sysctl.delete',
      summary: 'Stop managing a kernel parameter, leaving its live value',
      route: 'DELETE /sysctl/{key}',
      input: { key },
      destructive: true,
      cli: { words: 'node sysctl delete', example: '--key vm.swappiness --target web-01' },
    }),
  },
};
