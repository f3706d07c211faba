import { z } from 'zod';
import { endpoint } from '../definition.ts';
import { anyObject, line, timestamp } from '../fields.ts';
import { jobOptions, target } from '../job-shapes.ts';

export const MAX_BLOCKS = 500;

const name = z
  .string()
  .max(63)
  .regex(/^\w[\w-]*$/, 'must be made of letters, digits, - and _')
  .describe('Name of the stack');

const blockName = line.min(1).max(100);
const blockNames = z.array(blockName);
const onError = z.enum(['stop', 'continue']);

export const blockShape = {
  name: blockName.describe('Unique in the stack'),
  op: z.string().optional().describe('The operation to run, such as node.package.install'),
  ensure: z.string().optional().describe('In place of op: what to create or update, whichever each host needs'),
  with: anyObject.optional().describe("The operation's input"),
  source: line.min(1).optional().describe('A file to upload and use as the object, relative to the stack file'),
  target: target.optional().describe("Hosts. Default: the stack's"),
  depends_on: blockNames.optional().describe('Blocks that must succeed first, in place of waiting for the one above'),
  only_if_changed: blockNames.min(1).optional().describe('Run only on hosts that one of these blocks changed'),
  only_if_failed: blockNames.min(1).optional().describe('Run only on hosts where one of these blocks failed'),
  on_error: onError.optional().describe("Whether a failure ends the run. Default: the stack's"),
  retries: z.int().min(0).max(100).optional().describe('Further tries on the hosts that failed'),
  batch: jobOptions.batch,
  max_failures: jobOptions.max_failures,
  wait: jobOptions.wait,
};

export const stackShape = {
  name,
  description: z.string().max(1000).optional().describe('What the stack is for'),
  target: target.optional().describe('Hosts, for blocks that name none. Needed once there are several hosts'),
  on_error: onError.optional().describe('Whether a failure ends the run. Default: stop'),
  blocks: z.array(z.strictObject(blockShape)).min(1).max(MAX_BLOCKS).describe('The steps, in order'),
};

export type Block = z.output<z.ZodObject<typeof blockShape>>;
export type Stack = z.output<z.ZodObject<typeof stackShape>>;

const saved = { updated_at: timestamp, updated_by: z.string().describe('Subject of the token that saved it') };

export const stackEndpoints = {
  stack: {
    list: endpoint({
      name: 'stack.list',
      summary: 'List the saved stacks',
      route: 'GET /api/stack',
      permission: 'job:read',
      result: {
        stacks: z.array(
          z.object({ name, description: stackShape.description, target: stackShape.target, blocks: z.int(), ...saved }),
        ),
        total: z.int(),
      },
      cli: {
        words: 'stack list',
        tables: [{ rows: 'stacks', columns: ['name', 'target', 'blocks', 'SAVED=updated_at:age', 'BY=updated_by'] }],
      },
    }),
    get: endpoint({
      name: 'stack.get',
      summary: 'Show a saved stack',
      route: 'GET /api/stack/{name}',
      permission: 'job:read',
      input: { name },
      result: { stack: z.object(stackShape), ...saved },
    }),
    save: endpoint({
      name: 'stack.save',
      summary: 'Save a stack, in place of any with its name. It may hold no secret field and no source',
      route: 'PUT /api/stack/{name}',
      permission: 'job:write',
      input: stackShape,
      result: { name, changed: z.boolean() },
    }),
    delete: endpoint({
      name: 'stack.delete',
      summary: 'Delete a saved stack. What it did to hosts stays',
      route: 'DELETE /api/stack/{name}',
      permission: 'job:write',
      input: { name },
      result: { name, deleted: z.boolean() },
      cli: { words: 'stack delete', example: '--name web' },
    }),
  },
};
