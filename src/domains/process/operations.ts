import { z } from 'zod';
import { change, query } from '../../catalog/definition.ts';
import { bytes, timestamp } from '../../catalog/fields.ts';

// To kill(2), 0 and negative numbers mean whole groups, and a number beyond 31 bits would wrap round to one.
const pid = z.int().min(1).max(0x7fff_ffff).describe('Process id');
const signal = z.enum(['TERM', 'KILL', 'HUP', 'INT', 'USR1', 'USR2', 'QUIT', 'STOP', 'CONT']);

export const processInfo = z.object({
  pid: z.int(),
  name: z.string(),
  user: z.string().describe('The effective user, or its id where it has no name'),
  state: z.string().describe('running, sleeping, disk sleep, stopped, tracing stop, zombie or idle'),
  cpu_percent: z.number().describe('Of one core, averaged since the process started, as ps counts it'),
  mem_percent: z.number(),
  mem_rss: bytes,
  command: z.string(),
  start_time: timestamp,
});

const columns = ['pid', 'name', 'user', 'state', 'CPU=cpu_percent:percent', 'RSS=mem_rss:bytes'];
const details = ['MEM=process.mem_percent:percent', 'STARTED=process.start_time:time', 'COMMAND=process.command'];

export const processOperations = {
  process: {
    list: query({
      name: 'node.process.list',
      summary: 'List the processes',
      route: 'GET /process',
      permission: 'process:read',
      result: { processes: z.array(processInfo) },
      cli: { words: 'node process list', tables: [{ rows: 'processes', columns }] },
    }),
    get: query({
      name: 'node.process.get',
      summary: 'Show one process',
      route: 'GET /process/{pid}',
      permission: 'process:read',
      input: { pid },
      result: { process: processInfo },
      cli: {
        words: 'node process get',
        tables: [
          {
            // biome-ignore format: a table
            columns: [
              'PID=process.pid', 'NAME=process.name', 'USER=process.user', 'STATE=process.state',
              'CPU=process.cpu_percent:percent', 'RSS=process.mem_rss:bytes',
            ],
          },
          { columns: details },
        ],
        example: '--pid 1 --target web-01',
      },
    }),
    signal: change({
      name: 'node.process.signal',
      summary: 'Send a signal to a process',
      route: 'POST /process/{pid}/signal',
      permission: 'process:execute',
      input: { pid, signal: signal.describe('Signal, without the SIG') },
      result: { pid: z.int(), signal },
      repeatable: false,
      destructive: true,
      cli: { words: 'node process signal', example: '--pid 4242 --signal HUP --target web-01' },
    }),
  },
};
