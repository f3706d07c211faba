// Runs the tests on the Node of the executable. The programs that they start, in test hosts too, run on it as well.
// Usage: npm run test:node24 -- [vitest's arguments]
import { spawnSync } from 'node:child_process';
import { delimiter, dirname, join } from 'node:path';
import { nodeRuntime } from './node-runtime.ts';

const { program } = nodeRuntime();
const vitest = join(import.meta.dirname, '../node_modules/vitest/vitest.mjs');
const env = { ...process.env, PATH: `${dirname(program)}${delimiter}${process.env.PATH}` };
process.exitCode = spawnSync(program, [vitest, 'run', ...process.argv.slice(2)], { env, stdio: 'inherit' }).status ?? 1;
