import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';
import { absolutePath, anyObject, contentType, objectName } from '../../catalog/fields.ts';

export const accountName = z
  .string()
  .max(256)
  .regex(/^\w[\w.@-]*\$?$/, 'must be a name or an id, of letters, digits and _ . @ -');

/** How an object becomes a file's content. */
export const rendering = {
  content_type: contentType.optional().describe("Whether to render it as a template. Default: the object's own type"),
  vars: anyObject.optional().describe('Values that a template reads as .Vars'),
};

const path = absolutePath.describe('Absolute path on the host');
const changing = { permission: 'file:write', status: 202, repeatable: true, locks: ['path:{path}'] } as const;
/** Enough to move or hash the largest object on a slow link or disk. */
const timeLimit = { seconds: 900 };

export const fileOperations = {
  file: {
    deploy: change({
      ...changing,
      name: 'file.deploy.execute',
      summary: 'Write a stored object to a path',
      route: 'POST /file/deploy',
      input: {
        object_name: objectName,
        path,
        mode: z
          .string()
          .regex(/^0?[0-7]{3,4}$/, 'must be octal, such as 0644 or 2750')
          .optional()
          .describe('Octal mode. Default: as it is, or 0644 for a new file'),
        owner: accountName.optional().describe("User name or id. Default: as it is, or the agent's"),
        group: accountName.optional().describe("Group name or id. Default: as it is, or the agent's"),
        ...rendering,
      },
      result: { path: z.string(), sha256: z.string().describe('Of the content on the host') },
      timeLimit,
      cli: {
        words: 'node file deploy',
        flags: { object_name: 'object', vars: 'var' },
        tables: [{ columns: ['path', 'sha256:short'] }],
        example: '--object app.conf --path /etc/app.conf --mode 0640 --var port=8080 --target group:web',
      },
    }),
    undeploy: change({
      ...changing,
      name: 'file.undeploy.execute',
      summary: 'Remove a file that OSAPI deployed',
      route: 'POST /file/undeploy',
      input: { path, force: z.boolean().optional().describe('Remove it even if it has been edited since') },
      result: { path: z.string() },
      destructive: true,
      timeLimit,
      cli: { words: 'node file undeploy', example: '--path /etc/app.conf --target web-01' },
    }),
    status: query({
      name: 'file.status.get',
      summary: 'Compare a file with what was deployed',
      route: 'POST /file/status',
      permission: 'file:read',
      input: { path },
      result: {
        path: z.string(),
        sha256: z.string().describe('Of the file as it is now. Empty when it is missing'),
        sync: z.enum(['in-sync', 'drifted', 'missing']),
      },
      timeLimit,
      cli: {
        words: 'node file status',
        tables: [{ columns: ['path', 'sync', 'sha256:short'] }],
        example: '--path /etc/app.conf --target _all',
      },
    }),
  },
};
