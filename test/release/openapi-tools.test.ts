// Other people's tools on the OpenAPI document that a controller serves. This needs the npm registry.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { nodeRuntime } from '../../scripts/node-runtime.ts';
import { projectRoot } from '../harness/program.ts';
import { useFolder } from '../harness/scratch.ts';
import { useSystem } from '../harness/system.ts';
import { npm, SLOW_MS, shell } from './workshop.ts';

const PROGRAM = `
import { commandExecExecute, jobGet } from './client.ts';

const options = { headers: { authorization: 'Bearer ' + process.argv[2] } };
const reply = await commandExecExecute('web-01', { command: 'echo', args: ['generated'] }, { wait: '30s' }, options);
if (reply.status === 202) {
  const job = await jobGet(reply.data.job_id, options);
  console.log(JSON.stringify([reply.data.results?.[0]?.stdout, job.status === 200 && job.data.status]));
}
`;

const system = useSystem({ agents: { 'web-01': {} } });
const folder = useFolder();

function node(...args: string[]): Promise<string> {
  const offline = { REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };
  return shell(folder, [nodeRuntime().program, ...args], offline);
}

beforeAll(async () => {
  cpSync(join(import.meta.dirname, 'api-tools'), folder, { recursive: true });
  await npm(folder, 'ci', '--ignore-scripts');
  writeFileSync(join(folder, 'openapi.json'), await (await fetch(`${system.url}/api/openapi.json`)).text());
  await node('--version');
}, SLOW_MS);

it("passes Redocly's recommended rules", async () => {
  const { problems } = JSON.parse(await node('node_modules/.bin/redocly', 'lint', 'openapi.json', '--format=json'));
  // These two paths differ in their methods, so no request fits both.
  expect(problems).toMatchObject([
    { severity: 'warn', message: expect.stringMatching(/ambiguous.*docker\/\{id\}\/start.*docker\/image\/\{image\}/) },
  ]);
});

it('gives, through orval, a client that compiles and runs a job', { timeout: SLOW_MS }, async () => {
  const output = { target: 'client.ts', client: 'fetch', baseUrl: system.url };
  const settings = { osapi: { input: './openapi.json', output } };
  writeFileSync(join(folder, 'orval.config.js'), `export default ${JSON.stringify(settings)};`);
  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  await node('node_modules/.bin/orval');
  const types = ['--types', 'node', '--typeRoots', join(projectRoot, 'node_modules/@types')];
  const check = ['--strict', '--noEmit', '--allowImportingTsExtensions', '--module', 'nodenext', ...types];
  await shell(folder, [join(projectRoot, 'node_modules/.bin/tsc'), ...check, 'program.ts']);
  expect(JSON.parse(await node('program.ts', system.adminToken))).toEqual(['generated\n', 'completed']);
});
