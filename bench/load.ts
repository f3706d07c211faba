// 100,000 jobs from 64 callers: the rate, what memory does meanwhile, and how lists fare afterwards.
import { usageOf } from '../src/telemetry/vitals.ts';
import type { System } from '../test/harness/system.ts';
import { type Figure, median, medians, type Task, timed } from './figures.ts';
import { Floor } from './floor.ts';
import { query, withSystem } from './subject.ts';

const CALLERS = 64;
const [STAGES, PER_STAGE] = [10, 10_000];
const ONE_AGENT = { agents: { one: {} } };

async function perSecond(count: number, task: Task): Promise<number> {
  let left = count;
  const caller = async (): Promise<void> => {
    while (left-- > 0) await task();
  };
  return (1000 * count) / (await timed(() => Promise.all(Array.from({ length: CALLERS }, caller))));
}

/** Each page that is read adds an audit entry, so the short log grows by a few hundred meanwhile. */
async function lists(long: System): Promise<Figure[]> {
  return withSystem(ONE_AGENT, async (short) => {
    await perSecond(1000, () => query(short, 'one'));
    const figures: Figure[] = [];
    for (const service of ['audit', 'job'] as const) {
      const ms = await medians(
        { long: () => long.client[service].list(), short: () => short.client[service].list() },
        { rounds: 100, warmUp: 30 },
      );
      const against = { name: '1,000 entries', value: ms.short };
      figures.push({ work: `\`${service} list\` of 100,000`, unit: 'ms', value: ms.long, against, atMost: 2 });
    }
    return figures;
  });
}

export function sustained(): Promise<Figure[]> {
  return withSystem(ONE_AGENT, async (system) => {
    const floor = await Floor.start(system, 1);
    const rates = { osapi: [] as number[], floor: [] as number[] };
    const held = Object.entries({ controller: system.controller, agent: system.agents.one }).map(([name, program]) => ({
      name,
      pid: program?.pid,
      megabytes: [] as number[],
    }));
    for (let stage = 0; stage < STAGES; stage++) {
      rates.osapi.push(await perSecond(PER_STAGE, () => query(system, 'one')));
      for (const { pid, megabytes } of held) megabytes.push(usageOf(pid).bytes / 1e6);
      rates.floor.push(await perSecond(PER_STAGE, () => floor.job()));
    }
    const against = { name: 'the floor', value: median(rates.floor) };
    return [
      { work: `Jobs from ${CALLERS} callers`, unit: '/s', value: median(rates.osapi), against, atLeast: 0.5 },
      ...held.map(({ name, megabytes }) => ({
        work: `The ${name} after 100,000 jobs`,
        unit: 'MB',
        value: megabytes.at(-1) ?? Number.NaN,
        against: { name: 'after 20,000', value: megabytes[1] ?? Number.NaN },
      })),
      ...(await lists(system)),
    ];
  });
}
