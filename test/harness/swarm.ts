// A large fleet: real agent instances, each with its own connection, sharing a few processes.
import { fileURLToPath } from 'node:url';
import { mapLimited } from '../../src/async/timing.ts';
import { eventually, type Program, type Settings } from './program.ts';
import type { System } from './system.ts';

const PER_PROCESS = 500;
const AGENTS = new URL('swarm-agents.ts', import.meta.url);

export interface SwarmOptions {
  /** Hosts are named `{name}-{number}`. */
  name?: string;
  settings?: Settings;
  /** A script that takes the name and a range of numbers, and prints `ready`. */
  script?: URL;
}

export async function startSwarm(system: System, size: number, options: SwarmOptions = {}): Promise<Program[]> {
  const { name = 'host', settings, script = AGENTS } = options;
  const firsts = Array.from({ length: Math.ceil(size / PER_PROCESS) }, (_, index) => index * PER_PROCESS);
  const programs: Program[] = [];
  await mapLimited(firsts, 2, async (first) => {
    const range = [first, Math.min(size, first + PER_PROCESS)].map(String);
    const program = system.run([name, ...range], { settings, script: fileURLToPath(script) });
    programs.push(program);
    await eventually(() => program.stdout.includes('ready') || !program.isRunning, 300_000);
    if (!program.isRunning) throw new Error(`the agents did not start:\n${program.stderr}`);
  });
  return programs;
}
