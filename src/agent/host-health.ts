// The host's figures and conditions, for the agent's heartbeat.
import type { Config } from '../config/schema.ts';
import { readDisks } from '../host/disks.ts';
import { readLoad, readMemory, readUptime } from '../host/resources.ts';
import type { Reading } from '../telemetry/monitor.ts';

export async function readHostHealth(limits: Config['agent']['conditions'], processors = 1): Promise<Reading> {
  const { disks } = await readDisks();
  const [memory, load_average] = [readMemory(), readLoad()];
  const used = (100 * memory.used) / memory.total;
  const mostLoad = limits.high_load_multiplier * processors;
  const [fullest] = disks.filter(({ read_only }) => !read_only).sort((a, b) => b.used_percent - a.used_percent);
  return {
    host: { uptime: readUptime(), load_average, memory },
    checks: [
      {
        type: 'MemoryPressure',
        status: used > limits.memory_pressure_threshold,
        reason: `${Math.round(used)}% of memory is in use; the threshold is ${limits.memory_pressure_threshold}%`,
      },
      {
        type: 'HighLoad',
        status: load_average['1min'] > mostLoad,
        reason: `the load is ${load_average['1min']}; the threshold is ${mostLoad}`,
      },
      {
        type: 'DiskPressure',
        status: (fullest?.used_percent ?? 0) > limits.disk_pressure_threshold,
        reason: fullest
          ? `${fullest.name.slice(0, 200)} is ${fullest.used_percent}% full; the threshold is ${limits.disk_pressure_threshold}%`
          : 'there is no writable disk',
      },
    ],
  };
}
