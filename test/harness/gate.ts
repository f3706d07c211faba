// A command that runs until the test lets it end, and keeps a record of where it ran.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from './program.ts';

export interface Gate {
  /** For `command shell`: prints `first`, waits for `open`, and prints `last`. */
  script: string;
  open(): void;
  /** The hosts that have started the script, once for each time, sorted. */
  runs(): string[];
  /** Waits until it has been started this many times. */
  reached(count: number): Promise<void>;
}

export function gateIn({ folder: parent }: { folder: string }): Gate {
  const folder = mkdtempSync(join(parent, 'gate-'));
  const [record, opened] = [join(folder, 'runs'), join(folder, 'open')];
  writeFileSync(record, '');
  const runs = (): string[] => readFileSync(record, 'utf8').split('\n').filter(Boolean).sort();
  // It also ends with the folder, so that one whose agent was killed does not outlive the test.
  const wait = `while [ -d ${folder} ] && [ ! -e ${opened} ]; do sleep 0.1; done`;
  return {
    script: `echo @fact.hostname >>${record}; echo first; ${wait}; echo last`,
    open: () => writeFileSync(opened, ''),
    runs,
    reached: async (count) => void (await eventually(() => runs().length >= count)),
  };
}
