import { z } from 'zod';
import { endpoint, feed } from '../definition.ts';
import { anyObject, paging, timestamp } from '../fields.ts';
import { timelineEvent } from '../host-shapes.ts';
import { commonResult, hostState, jobOptions, jobStatus, target } from '../job-shapes.ts';

const which = { id: z.uuid().describe('Job id') };
const idFlag = { id: 'job-id' };
const { async: _, ...submitOptions } = jobOptions;
const accepted = { job_id: z.uuid(), status: jobStatus, revision: z.int(), timestamp };
const acceptedTable = [{ columns: ['job_id', 'status'] }];

const job = {
  id: z.uuid(),
  status: jobStatus,
  created: timestamp,
  updated_at: timestamp,
  user: z.string().describe('Subject of the token that submitted it'),
  target: z.string(),
  hosts: z.int().describe('How many hosts it expects'),
  options: z.object(submitOptions),
  operation: z.object({ type: z.string(), data: anyObject.optional() }),
  hidden: z.boolean().optional().describe("The input and results are left out: they need the operation's permission"),
  changed: z.boolean().optional(),
  error: z.string().optional(),
  hostname: z.string().optional().describe('Where there is one host'),
  result: z.unknown().optional().describe('Where there is one host'),
  responses: z
    .record(z.string(), z.object({ ...commonResult, status: hostState, data: z.unknown().optional() }))
    .optional(),
  agent_states: z
    .record(z.string(), z.object({ status: hostState, error: z.string().optional(), duration: z.string().optional() }))
    .optional(),
  timeline: z.array(timelineEvent).optional(),
};

export type JobView = z.output<z.ZodObject<typeof job>>;

export const jobEndpoints = {
  job: {
    add: endpoint({
      name: 'job.add',
      summary: 'Submit a job by its operation name, without waiting for it',
      route: 'POST /api/job',
      aliases: ['/api/v1/jobs'],
      status: 201,
      permission: 'job:write',
      input: {
        operation: z.string().max(200).describe('Operation name, such as node.hostname.get'),
        target: target.default('_any'),
        data: anyObject.default({}).describe("The operation's input"),
        ...jobOptions,
      },
      result: accepted,
      cli: {
        words: 'job add',
        example: `--operation command.exec.execute --data '{"command":"uptime"}' --target _all`,
        tables: acceptedTable,
      },
    }),
    list: endpoint({
      name: 'job.list',
      summary: 'List jobs, newest first',
      route: 'GET /api/job',
      permission: 'job:read',
      input: { status: jobStatus.optional().describe('Show only jobs with this status'), ...paging(10) },
      result: { total_items: z.int(), status_counts: z.record(z.string(), z.int()), items: z.array(z.object(job)) },
      cli: {
        words: 'job list',
        tables: [{ rows: 'items', columns: ['id', 'status', 'AGE=created:age', 'OPERATION=operation.type', 'target'] }],
      },
    }),
    get: endpoint({
      name: 'job.get',
      summary: "Show a job, each host's result and the timeline",
      route: 'GET /api/job/{id}',
      aliases: ['/api/v1/jobs/{id}'],
      permission: 'job:read',
      input: which,
      result: job,
      cli: {
        words: 'job get',
        flags: idFlag,
        tables: [
          {
            // biome-ignore format: a table
            columns: [
              'id', 'status', 'OPERATION=operation.type', 'INPUT=operation.data', 'options', 'target', 'user', 'created:time',
              'changed', 'hidden',
            ],
          },
          { title: 'Timeline', rows: 'timeline', columns: ['TIME=timestamp:time', 'event', 'hostname', 'message'] },
          { title: 'Hosts', rows: 'agent_states', columns: ['HOSTNAME=key', 'status'] },
        ],
      },
    }),
    events: feed({
      name: 'job.events',
      summary: "Follow a job: each host's state, and a command's output as it is written",
      route: 'GET /api/job/{id}/events',
      format: 'events',
      permission: 'job:read',
      input: which,
      result: {
        type: z.enum(['job', 'host', 'output', 'end']),
        job_id: z.uuid().optional(),
        operation: z.string().optional(),
        hosts: z.int().optional(),
        machine_id: z.string().optional(),
        hostname: z.string().optional(),
        state: hostState.optional(),
        result: z.object(commonResult).optional(),
        stream: z.enum(['stdout', 'stderr']).optional(),
        offset: z.int().optional(),
        text: z.string().optional(),
        status: jobStatus.optional(),
      },
      cli: { words: 'job follow', flags: idFlag },
    }),
    cancel: endpoint({
      name: 'job.cancel',
      summary: 'Cancel a job: hosts that have not started never will, and running commands end',
      route: 'POST /api/job/{id}/cancel',
      permission: 'job:write',
      input: which,
      result: { job_id: z.uuid(), status: jobStatus, message: z.string() },
      cli: { words: 'job cancel', flags: idFlag, tables: [{ columns: ['message'] }] },
    }),
    retry: endpoint({
      name: 'job.retry',
      summary: 'Submit a job again, as a new job',
      route: 'POST /api/job/{id}/retry',
      status: 201,
      permission: 'job:write',
      input: { ...which, target_hostname: target.optional().describe("Hosts to run it on. Default: the job's target") },
      result: accepted,
      cli: { words: 'job retry', flags: idFlag, tables: acceptedTable },
    }),
    delete: endpoint({
      name: 'job.delete',
      summary: 'Delete a job that has ended, with its results',
      route: 'DELETE /api/job/{id}',
      status: 204,
      permission: 'job:write',
      input: which,
      cli: { words: 'job delete', flags: idFlag },
    }),
  },
};
