// Usage: npm run bench -- [--json] [NAME...]. docs/performance.md has the method.
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { layOut, pageOf } from '../src/cli/table-layout.ts';
import { messageOf, quote } from '../src/text/phrases.ts';
import { missing, type Need } from '../test/harness/needs.ts';
import type { Figure } from './figures.ts';
import { broadcast, growth } from './fleets.ts';
import { sustained } from './load.ts';
import { cliProcess, idleAgent, oneQuery } from './one-host.ts';
import { rivals } from './rivals.ts';

const MEASUREMENTS: Record<string, { measure(): Promise<Figure[]>; needs?: Need[] }> = {
  query: { measure: oneQuery },
  broadcast: { measure: broadcast },
  growth: { measure: growth },
  load: { measure: sustained },
  cli: { measure: cliProcess },
  rivals: { measure: rivals, needs: ['hosts', 'ssh', 'ansible', 'clush'] },
  idle: { measure: idleAgent },
};

function judged(figure: Figure): Figure & { ratio?: number; met?: boolean } {
  const { value, against, atMost, atLeast } = figure;
  const ratio = against && value / against.value;
  const bounded = ratio ?? value;
  const met =
    (atMost ?? atLeast) === undefined ? undefined : bounded <= (atMost ?? bounded) && bounded >= (atLeast ?? 0);
  return { ...figure, ratio, met };
}

function rowOf({ work, unit, value, against, atMost, atLeast, ratio, met }: ReturnType<typeof judged>): string[] {
  const rounded = (number: number): string => number.toLocaleString('en', { maximumSignificantDigits: 3 });
  const bound = `${atMost ? 'at most' : 'at least'} ${rounded(atMost ?? atLeast ?? 0)}${against ? 'x' : ` ${unit}`}`;
  return [
    work,
    `${rounded(value)} ${unit}`,
    against ? `${against.name}: ${rounded(against.value)} ${unit}` : '',
    ratio ? `${rounded(ratio)}x` : '',
    met === undefined ? '' : `${bound}: ${met ? 'met' : 'MISSED'}`,
  ];
}

const { values, positionals } = parseArgs({ options: { json: { type: 'boolean' } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(MEASUREMENTS, name));
if (unknown) {
  console.error(`error: no measurement is called ${quote(unknown)}; there are ${Object.keys(MEASUREMENTS).join(', ')}`);
  process.exit(2);
}
const figures: ReturnType<typeof judged>[] = [];
for (const [name, { measure, needs = [] }] of Object.entries(MEASUREMENTS)) {
  if (positionals.length && !positionals.includes(name)) continue;
  const reason = needs.map(missing).find(Boolean);
  console.error(reason ? `Skipping ${name}: ${reason}` : `Measuring ${name}...`);
  try {
    if (!reason) figures.push(...(await measure()).map(judged));
  } catch (error) {
    console.error(`error: ${name} failed: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}
const machine = `${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
const grid = { headers: ['WORK', 'OSAPI', 'AGAINST', 'RATIO', 'TARGET'], rows: figures.map(rowOf) };
console.log(
  values.json ? JSON.stringify({ machine, figures }, null, 2) : `${await layOut(grid, pageOf())}\n\n${machine}`,
);
