// Runs one of the programs in examples/ against a system.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { projectRoot } from './program.ts';
import type { System } from './system.ts';

/** What it printed. Throws unless it exits with 0. It imports the built package, as a user's program would. */
export async function runExample(system: System, path: string, ...args: string[]): Promise<string> {
  const { outputFiles } = await build({
    absWorkingDir: projectRoot,
    entryPoints: [`examples/${path}`],
    external: ['osapi/*'],
    tsconfigRaw: {},
    bundle: true,
    write: false,
    platform: 'node',
    format: 'esm',
  });
  const env = { ...process.env, OSAPI_URL: system.url, OSAPI_TOKEN: system.adminToken, FORCE_COLOR: '0' };
  const argv = ['--input-type=module', '--eval', outputFiles[0]?.text ?? '', '--', path, ...args];
  return (await promisify(execFile)(process.execPath, argv, { cwd: projectRoot, env })).stdout;
}
