// Runs the tests, and counts the statements of src/ that ran: in the tests themselves, in the programs that they
// start, and in test hosts. What a program did in the moment before it was killed is missed, so the figure errs low.
// Usage: npm run coverage -- [vitest's arguments]
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { recordedPlaces } from './recordings.ts';

/** As much of Istanbul's format as is read here. */
interface FileCoverage {
  statementMap: Record<string, { start: { line: number; column: number } }>;
  s: Record<string, number>;
}

const GOAL_PERCENT = 95;
const root = join(import.meta.dirname, '../..');

function runTests(folder: string): number {
  const recorder = join(folder, 'record.cjs');
  copyFileSync(join(import.meta.dirname, 'record.cjs'), recorder);
  // Some programs run as other users.
  chmodSync(folder, 0o1777);
  const env = { ...process.env, OSAPI_TEST_COVERAGE: folder, NODE_OPTIONS: `--require=${JSON.stringify(recorder)}` };
  // Those suites run builds of their own, which have no source maps.
  const options = ['--coverage', '--exclude=test/release/{deb,npm-package}.test.ts', ...process.argv.slice(2)];
  const vitest = join(root, 'node_modules/vitest/vitest.mjs');
  return spawnSync(process.execPath, [vitest, 'run', ...options], { env, stdio: 'inherit' }).status ?? 1;
}

// V8 counts only what it compiles itself.
rmSync(join(root, 'dist/bytecode'), { recursive: true, force: true });
const folder = mkdtempSync(join(tmpdir(), 'osapi-coverage-'));
const status = runTests(folder);
const places = recordedPlaces(folder, join(root, 'dist'));
rmSync(folder, { recursive: true });

const inTests: Record<string, FileCoverage> = JSON.parse(
  readFileSync(join(root, 'coverage/coverage-final.json'), 'utf8'),
);
// vitest's pattern also takes in ui/src.
const ofProgram = Object.entries(inTests).filter(([path]) => path.startsWith(join(root, 'src/')));
const files = ofProgram.map(([path, { statementMap, s: counts }]) => {
  const statements = Object.entries(statementMap);
  const missed = statements.filter(([id, { start }]) => {
    // The bundler may drop a statement's first token, such as a bracket. The next one then stands for it.
    const columns = [...(places.get(`${path}:${start.line}`) ?? [])].sort(([a], [b]) => a - b);
    return !counts[id] && !columns.find(([column]) => column >= start.column)?.[1];
  });
  return { name: relative(root, path), total: statements.length, lines: missed.map(([, { start }]) => start.line) };
});

const left = files.filter(({ lines }) => lines.length).sort((a, b) => b.lines.length - a.lines.length);
const rows = left.map(
  ({ name, total, lines }) => `${name}: ${lines.length} of ${total}, at ${[...new Set(lines)].join(' ')}`,
);
writeFileSync(join(root, 'coverage/missed.txt'), `${rows.join('\n')}\n`);
const total = files.reduce((sum, file) => sum + file.total, 0);
const ran = total - left.reduce((sum, { lines }) => sum + lines.length, 0);
const percent = Math.floor((1000 * ran) / total) / 10;
console.log(`${ran} of ${total} statements in src/ ran: ${percent}% (the goal is ${GOAL_PERCENT}%)`);
console.log('coverage/missed.txt has the lines of the rest');
process.exitCode = status || Number(percent < GOAL_PERCENT);
