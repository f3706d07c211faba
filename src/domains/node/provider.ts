import type { Disk } from '../../catalog/host-shapes.ts';
import { readDisks } from '../../host/disks.ts';
import { readOsInfo } from '../../host/platform.ts';
import type { JobContext, Provider } from '../../host/provider.ts';
import { readLoad, readMemory, readUptime } from '../../host/resources.ts';
import type { nodeOperations } from './operations.ts';

async function disksOf(context: JobContext): Promise<Disk[]> {
  const { disks, silent } = await readDisks();
  for (const path of silent) context.warn(`the mount at ${path} does not answer`);
  return disks;
}

export const nodeProvider: Provider<typeof nodeOperations> = {
  status: {
    async get(_, context) {
      const [disks, os_info] = await Promise.all([disksOf(context), readOsInfo()]);
      const memory = readMemory();
      return { uptime: readUptime(), load_average: readLoad(), memory, disks, os_info };
    },
  },
  disk: { get: async (_, context) => ({ disks: await disksOf(context) }) },
  memory: { get: async () => ({ memory: readMemory() }) },
  load: { get: async () => ({ load_average: readLoad() }) },
  os: { get: async () => ({ os_info: await readOsInfo() }) },
  uptime: { get: async () => ({ uptime: readUptime() }) },
};
