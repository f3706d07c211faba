// The OSAPI under measurement: real processes with the shipped settings, on ports of their own.
import { httpTransport } from '../src/cli/http-transport.ts';
import { Client } from '../src/sdk/index.ts';
import { System, type SystemOptions } from '../test/harness/system.ts';

/** The harness turns metrics off. */
const METRICS = Object.fromEntries(
  ['controller', 'agent', 'nats.server'].flatMap((part) => [
    [`${part}.metrics.enabled`, true],
    [`${part}.metrics.port`, 0],
  ]),
);

export async function withSystem<T>(options: SystemOptions, task: (system: System) => Promise<T>): Promise<T> {
  const system = new System();
  try {
    await system.start({ ...options, settings: { ...METRICS, ...options.settings } });
    // The caller shares the machine, and fetch would take more of it than the controller does.
    system.client = new Client({ url: system.url, token: system.adminToken, transport: httpTransport() });
    return await task(system);
  } finally {
    await system.close();
  }
}

/** One query, which this many hosts must answer. */
export async function query({ client }: System, target: string, hosts = 1): Promise<void> {
  const { results } = await client.hostname.get(target);
  const answers = results.filter(({ status }) => status === 'ok').length;
  if (answers !== hosts)
    throw new Error(`${answers} of ${hosts} hosts answered: ${results.find(({ error }) => error)?.error}`);
}
