import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';
import { objectName, timestamp } from '../../catalog/fields.ts';

const name = z
  .string()
  .max(128)
  .regex(/^\w[\w.-]*$/, 'must be letters, digits, _ . and -, and not start with . or -')
  .describe('Certificate name');
const object = objectName.describe('The stored object that is the certificate, in PEM or DER');

const certificate = z.object({
  name: z.string(),
  source: z.enum(['system', 'custom']),
  object: z.string().describe('Empty unless OSAPI installed it'),
  expires_at: timestamp.optional().describe('Left out when the file cannot be read as a certificate'),
});

export type Certificate = z.output<typeof certificate>;

const changing = {
  permission: 'certificate:write',
  result: { name: z.string() },
  repeatable: true,
  locks: ['ca-certificates'],
  timeLimit: { seconds: 300 },
} as const;
const example = '--name corp-root --object corp-root.pem --target _all';

export const certificateOperations = {
  certificate: {
    list: query({
      name: 'certificate.ca.list',
      summary: 'List the trusted CA certificates',
      route: 'GET /certificate/ca',
      permission: 'certificate:read',
      result: { certificates: z.array(certificate) },
      cli: {
        words: 'node certificate list',
        tables: [{ rows: 'certificates', columns: ['name', 'source', 'object', 'EXPIRES=expires_at:time'] }],
      },
    }),
    create: change({
      ...changing,
      name: 'certificate.ca.create',
      summary: 'Trust a CA certificate',
      route: 'POST /certificate/ca',
      input: { name, object },
      cli: { words: 'node certificate create', example },
    }),
    update: change({
      ...changing,
      name: 'certificate.ca.update',
      summary: 'Replace a CA certificate that OSAPI installed',
      route: 'PUT /certificate/ca/{name}',
      input: { name, object },
      cli: { words: 'node certificate update', example },
    }),
    delete: change({
      ...changing,
      name: 'certificate.ca.delete',
      summary: 'Stop trusting a CA certificate that OSAPI installed',
      route: 'DELETE /certificate/ca/{name}',
      input: { name },
      destructive: true,
      cli: { words: 'node certificate delete', example: '--name corp-root --target _all' },
    }),
  },
};
