// How things are timed, and what a measurement reports.

export interface Figure {
  work: string;
  unit: string;
  value: number;
  /** What it is compared with, measured in the same run. */
  against?: { name: string; value: number };
  /** Bounds on the ratio, or on the value where there is nothing to compare with. */
  atMost?: number;
  atLeast?: number;
}

export type Task = () => Promise<unknown>;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

export async function timed(task: Task): Promise<number> {
  const started = performance.now();
  await task();
  return performance.now() - started;
}

interface Rounds {
  rounds: number;
  /** Runs of one task in a row. */
  each?: number;
  /** Rounds that come first and do not count. */
  warmUp?: number;
}

/** The median milliseconds of each task. They take turns, so that a slow spell of the machine falls on all alike. */
export async function medians<Name extends string>(
  tasks: Record<Name, Task>,
  { rounds, each = 1, warmUp = 2 }: Rounds,
): Promise<Record<Name, number>> {
  const all = Object.entries<Task>(tasks).map(([name, task]) => ({ name, task, times: [] as number[] }));
  for (let round = -warmUp; round < rounds; round++) {
    for (const { task, times } of all) {
      for (let run = 0; run < each; run++) {
        const ms = await timed(task);
        if (round >= 0) times.push(ms);
      }
    }
  }
  return Object.fromEntries(all.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}
