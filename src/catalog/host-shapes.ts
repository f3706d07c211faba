// How a host is described, in results, heartbeats and facts alike.
import { z } from 'zod';
import { anyObject, bytes, timestamp } from './fields.ts';

export const osInfo = z.object({ distribution: z.string(), version: z.string() });
export const loadAverage = z.object({ '1min': z.number(), '5min': z.number(), '15min': z.number() });
export const memory = z.object({
  total: bytes,
  free: bytes.describe("What programs can still have: the kernel's MemAvailable"),
  used: bytes,
});
export const disk = z.object({
  name: z.string().describe('Mount point'),
  total: bytes,
  used: bytes,
  free: bytes.describe('Available to unprivileged users'),
  used_percent: z.int().describe('As df counts it: used / (used + free), rounded up'),
  read_only: z.boolean(),
});

export const condition = z.object({
  type: z
    .string()
    .describe('MemoryPressure, HighLoad, DiskPressure, ProcessMemoryPressure, ProcessHighCPU or ComponentUnreachable'),
  status: z.boolean(),
  reason: z.string(),
  last_transition_time: timestamp,
});

export const timelineEvent = z.object({
  timestamp,
  event: z.string(),
  hostname: z.string().optional(),
  message: z.string().optional(),
  error: z.string().optional(),
});

/** A fact that could not be gathered is left out. */
export const facts = z
  .object({
    architecture: z.string(),
    kernel_version: z.string(),
    cpu_count: z.int(),
    fqdn: z.string(),
    os_info: osInfo,
    os_family: z.string(),
    service_mgr: z.string(),
    package_mgr: z.string(),
    containerized: z.boolean(),
    interfaces: z.array(
      z.object({
        name: z.string(),
        ipv4: z.string().optional(),
        ipv6: z.string().optional(),
        mac: z.string().optional(),
        family: z.enum(['inet', 'inet6', 'dual']).optional(),
      }),
    ),
    primary_interface: z.string(),
    routes: z.array(
      z.object({
        destination: z.string(),
        gateway: z.string(),
        interface: z.string(),
        mask: z.string(),
        metric: z.int(),
        flags: z.string(),
      }),
    ),
    custom: anyObject,
  })
  .partial();

export type Facts = z.output<typeof facts>;
export type Disk = z.output<typeof disk>;
export type Memory = z.output<typeof memory>;
export type LoadAverage = z.output<typeof loadAverage>;
export type OsInfo = z.output<typeof osInfo>;
export type Condition = z.output<typeof condition>;
export type TimelineEvent = z.output<typeof timelineEvent>;

/** What `@fact.<key>` can name, besides `custom.<key>`. */
export const FACT_KEYS = {
  hostname: { fact: 'hostname', description: "The agent's hostname" },
  arch: { fact: 'architecture', description: 'Processor architecture, such as amd64' },
  kernel: { fact: 'kernel_version', description: 'Kernel release' },
  fqdn: { fact: 'fqdn', description: 'Fully qualified domain name' },
  containerized: { fact: 'containerized', description: 'true in a container, else false' },
  'interface.primary': { fact: 'primary_interface', description: 'Interface of the preferred default route' },
} as const;
