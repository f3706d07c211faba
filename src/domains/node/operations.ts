import { z } from 'zod';
import { type Query, query, type Shape, type Table } from '../../catalog/definition.ts';
import { disk, loadAverage, memory, osInfo } from '../../catalog/host-shapes.ts';

const disks = z.array(disk);
const uptime = z.string();
const diskTable: Table = {
  rows: 'disks',
  columns: ['MOUNT=name', 'total:bytes', 'used:bytes', 'free:bytes', 'USE=used_percent:percent'],
};

function reading<Result extends Shape>(
  noun: string,
  summary: string,
  result: Result,
  table?: Table,
): { get: Query<Record<never, never>, Result> } {
  const cli = { words: `node ${noun} get`, tables: table && [table] };
  return {
    get: query({ name: `node.${noun}.get`, summary, route: `GET /${noun}`, permission: 'node:read', result, cli }),
  };
}

export const nodeOperations = {
  status: {
    get: query({
      name: 'node.status.get',
      summary: 'Show uptime, load, memory, disks and OS',
      route: 'GET /',
      permission: 'node:read',
      result: { uptime, load_average: loadAverage, memory, disks, os_info: osInfo },
      cli: {
        words: 'node status',
        example: '--target _all',
        tables: [
          {
            // biome-ignore format: a table
            columns: [
              'OS=os_info.distribution', 'VERSION=os_info.version', 'uptime', 'LOAD=load_average.1min',
              'MEM USED=memory.used:bytes', 'MEM TOTAL=memory.total:bytes',
            ],
          },
          diskTable,
        ],
      },
    }),
  },
  disk: reading('disk', 'Show disk usage', { disks }, diskTable),
  memory: reading('memory', 'Show memory usage', { memory }),
  load: reading('load', 'Show the load averages', { load_average: loadAverage }),
  os: reading('os', 'Show the distribution and its version', { os_info: osInfo }),
  uptime: reading('uptime', 'Show the time since boot', { uptime }),
};
