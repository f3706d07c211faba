import { z } from 'zod';
import { endpoint } from '../definition.ts';
import { bytes, contentType, objectName } from '../fields.ts';

export const MAX_OBJECT_BYTES: number = 256 * 1024 * 1024;

const object = { name: z.string(), sha256: z.string(), size: bytes, content_type: contentType };

export type StoredObject = z.output<z.ZodObject<typeof object>>;

export const objectEndpoints = {
  file: {
    upload: endpoint({
      name: 'file.upload',
      summary: 'Store a file, for hosts to deploy',
      route: 'POST /api/file',
      status: 201,
      permission: 'file:write',
      input: {
        name: objectName.refine((name) => name !== 'stale', 'must not be "stale", which is a route of its own'),
        content_type: contentType.default('raw').describe('A template is rendered on each host'),
        file: z
          .custom<Blob | Uint8Array | string>((value) => value !== undefined)
          .meta({ type: 'string', format: 'binary', description: 'The content, up to 256 MiB' }),
        force: z.boolean().default(false).describe('Replace other content under the same name'),
      },
      inQuery: ['force'],
      result: { ...object, changed: z.boolean() },
      cli: { words: 'file upload', example: '--name motd --file ./motd' },
    }),
    list: endpoint({
      name: 'file.list',
      summary: 'List the stored files',
      route: 'GET /api/file',
      permission: 'file:read',
      result: { files: z.array(z.object({ ...object, source: z.string() })), total: z.int() },
      cli: {
        words: 'file list',
        tables: [{ rows: 'files', columns: ['name', 'size:bytes', 'content_type', 'sha256:short'] }],
      },
    }),
    get: endpoint({
      name: 'file.get',
      summary: "Show a stored file's size and digest",
      route: 'GET /api/file/{name}',
      permission: 'file:read',
      input: { name: objectName },
      result: object,
      cli: { words: 'file get' },
    }),
    delete: endpoint({
      name: 'file.delete',
      summary: 'Delete a stored file. Deployed copies stay',
      route: 'DELETE /api/file/{name}',
      permission: 'file:write',
      input: { name: objectName },
      result: { name: z.string(), deleted: z.boolean() },
      cli: { words: 'file delete' },
    }),
    stale: endpoint({
      name: 'file.stale',
      summary: 'List deployments whose stored file has changed since',
      route: 'GET /api/file/stale',
      permission: 'file:read',
      result: {
        stale: z.array(
          z.object({
            object_name: z.string(),
            hostname: z.string(),
            provider: z.string(),
            path: z.string(),
            deployed_sha: z.string(),
            current_sha: z.string().describe('Empty when the object has been deleted'),
            deployed_at: z.string(),
          }),
        ),
        total: z.int(),
      },
      cli: {
        words: 'file stale',
        tables: [
          {
            rows: 'stale',
            columns: ['hostname', 'path', 'OBJECT=object_name', 'provider', 'DEPLOYED=deployed_at:age'],
          },
        ],
      },
    }),
  },
};
