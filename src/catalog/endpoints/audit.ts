import { z } from 'zod';
import { endpoint, feed } from '../definition.ts';
import { paging, timestamp } from '../fields.ts';

const entry = {
  id: z.uuid(),
  timestamp,
  user: z.string().describe('Empty when the request had no valid token'),
  roles: z.array(z.string()),
  method: z.string(),
  path: z.string(),
  operation_id: z.string(),
  source_ip: z.string(),
  response_code: z.int().describe('0 for a change that has not been answered'),
  duration_ms: z.int(),
  trace_id: z.string().optional(),
  job_id: z.string().optional(),
  target: z.string().optional(),
  dry_run: z.boolean().optional(),
};

const filter = { changes: z.boolean().optional().describe('Only the requests that change something') };

export type AuditEntry = z.output<z.ZodObject<typeof entry>>;

export const auditEndpoints = {
  audit: {
    list: endpoint({
      name: 'audit.list',
      summary: 'List audit entries, newest first',
      route: 'GET /api/audit',
      permission: 'audit:read',
      input: { ...filter, ...paging(20) },
      result: { total_items: z.int(), items: z.array(z.object(entry)) },
      cli: {
        words: 'audit list',
        tables: [
          {
            rows: 'items',
            columns: ['id', 'AGE=timestamp:age', 'user', 'CODE=response_code', 'OPERATION=operation_id', 'target'],
          },
        ],
      },
    }),
    get: endpoint({
      name: 'audit.get',
      summary: 'Show one audit entry',
      route: 'GET /api/audit/{id}',
      permission: 'audit:read',
      input: { id: z.uuid().describe('Entry id') },
      result: { entry: z.object(entry) },
      cli: { words: 'audit get', flags: { id: 'audit-id' } },
    }),
    export: feed({
      name: 'audit.export',
      summary: 'Export the whole audit log, oldest first',
      route: 'GET /api/audit/export',
      format: 'items',
      permission: 'audit:read',
      input: filter,
      result: entry,
      cli: { words: 'audit export', example: '--output audit.jsonl' },
    }),
  },
};
