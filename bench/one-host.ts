// One agent: the time of a query, of a CLI process, and what the agent costs while idle.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { usageOf } from '../src/telemetry/vitals.ts';
import { launcher, variablesOf } from '../test/harness/program.ts';
import { type Figure, medians } from './figures.ts';
import { Floor } from './floor.ts';
import { query, withSystem } from './subject.ts';

const ONE_AGENT = { agents: { one: {} } };
/** Two rounds of fact gathering, and twelve heartbeats. */
const IDLE_MS = 120_000;

export function oneQuery(): Promise<Figure[]> {
  return withSystem(ONE_AGENT, async (system) => {
    const floor = await Floor.start(system, 1);
    const ms = await medians(
      { osapi: () => query(system, 'one'), floor: () => floor.job() },
      { rounds: 20, each: 100, warmUp: 20 },
    );
    const against = { name: 'the floor', value: ms.floor };
    return [{ work: 'One query over REST', unit: 'ms', value: ms.osapi, against, atMost: 2 }];
  });
}

export function cliProcess(): Promise<Figure[]> {
  return withSystem(ONE_AGENT, async (system) => {
    const env = variablesOf({ state_dir: system.folder });
    const node = (...args: string[]): Promise<unknown> => promisify(execFile)(process.execPath, args, { env });
    const ms = await medians(
      { osapi: () => node(launcher, 'client', 'node', 'hostname', 'get'), node: () => node('-e', '0') },
      { rounds: 60, warmUp: 10 },
    );
    const against = { name: 'node -e 0', value: ms.node };
    return [{ work: 'A whole `osapi client node hostname get`', unit: 'ms', value: ms.osapi, against, atMost: 2 }];
  });
}

/** Of all its threads, to the nanosecond: an idle process uses too few clock ticks to count. */
function cpuMs(pid: number): number {
  const spent = (thread: string): number =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + spent(thread), 0) / 1e6;
}

export function idleAgent(): Promise<Figure[]> {
  return withSystem({}, async (system) => {
    const { pid } = await system.startAgent('one');
    await sleep(10_000);
    const before = cpuMs(pid);
    await sleep(IDLE_MS);
    return [
      { work: 'An idle agent, resident', unit: 'MB', value: usageOf(pid).bytes / 1e6, atMost: 80 },
      { work: 'An idle agent, of a core', unit: '%', value: (100 * (cpuMs(pid) - before)) / IDLE_MS, atMost: 0.5 },
    ];
  });
}
