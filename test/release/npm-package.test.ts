// The npm package, installed outside the checkout. This needs the npm registry.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { freePort, Program, projectRoot } from '../harness/program.ts';
import { useFolder } from '../harness/scratch.ts';
import { npm, SLOW_MS, shell } from './workshop.ts';

const PROGRAM = `
import { Plan } from 'osapi/orchestrator';
import { Client } from 'osapi/sdk';

const client = new Client({ url: process.argv[2] ?? '', token: process.argv[3] });
const plan = new Plan(client);
const echo = plan.task('echo', ({ client }) => client.command.exec('_all', { command: 'echo', args: ['typed'] }));
plan.task('print', ({ results }) => console.log(results.get(echo).hosts[0]?.data.stdout?.trim())).dependsOn(echo);
await plan.run();

export async function mistakes() {
  // @ts-expect-error: a field that is not there
  await client.sysctl.get('_all', { name: 'vm.swappiness' });
  // @ts-expect-error: a result of another type
  const stdout: number | undefined = (await client.command.exec('_all', { command: 'true' })).results[0]?.stdout;
  // @ts-expect-error: the same, through a task
  plan.task('wrong', ({ results }): number | undefined => results.get(echo).hosts[0]?.data.stdout);
}
`;

const folder = useFolder();

/** Of the last build, which other suites are using. The git URL shows that the package builds itself. */
async function tarball(): Promise<string> {
  return join(folder, (await npm(projectRoot, 'pack', '--ignore-scripts', `--pack-destination=${folder}`)).trim());
}

/** A repository of the files as they are now, committed or not. */
async function gitUrl(): Promise<string> {
  const repository = join(folder, 'repository');
  const listed = await shell(projectRoot, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const name of listed.split('\0').filter((name) => name && existsSync(join(projectRoot, name))))
    cpSync(join(projectRoot, name), join(repository, name));
  const commit = 'git -c user.name=test -c user.email=test@example.com commit --quiet --no-gpg-sign --message=test';
  await shell(repository, ['sh', '-ec', `git init --quiet; git add .; ${commit}`]);
  return `git+file://${repository}`;
}

describe.each([
  ['tarball', tarball],
  ['git-url', gitUrl],
])('installed from a %s', (name, source) => {
  const project = join(folder, name);
  const state = join(project, 'state');
  let settings: Record<string, string | number | boolean>;
  let osapi: Program;
  let url: string;

  const installed = (args: string[]): Program =>
    new Program(args, { settings, wrap: () => [join(project, 'node_modules/.bin/osapi'), ...args] });

  beforeAll(async () => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{"type": "module"}');
    await npm(project, 'install', await source());
    settings = {
      state_dir: state,
      'controller.api.port': await freePort(),
      'nats.server.port': await freePort(),
      'controller.metrics.enabled': false,
      'agent.metrics.enabled': false,
      'nats.server.metrics.enabled': false,
    };
    url = `http://127.0.0.1:${settings['controller.api.port']}`;
    osapi = installed(['start']);
    await osapi.printed('OSAPI is running');
    await osapi.printed('the agent is ready');
  }, SLOW_MS);
  afterAll(() => osapi?.stop());

  it('runs a job, on the nats-server that came with it', async () => {
    const job = await installed(['client', 'node', 'command', 'shell', '--command', 'echo hello', '--stdout']).ended;
    expect(job).toMatchObject({ code: 0, stdout: expect.stringContaining('hello') });
    const server = readFileSync(`/proc/${readFileSync(join(state, 'nats/server.pid'), 'utf8')}/cmdline`, 'utf8');
    expect(server.split('\0')[0]).toContain(join(project, 'node_modules'));
  });

  it('serves the dashboard', async () => {
    const [, script] = /src="(\/assets\/[^"]+\.js)"/.exec(await (await fetch(url)).text()) ?? [];
    const reply = await fetch(url + script);
    expect([reply.status, reply.headers.get('content-type')]).toEqual([200, 'text/javascript; charset=utf-8']);
  });

  it('compiles and runs a TypeScript program', async () => {
    writeFileSync(join(project, 'program.ts'), PROGRAM);
    const types = ['--types', 'node', '--typeRoots', join(projectRoot, 'node_modules/@types')];
    const tsc = join(projectRoot, 'node_modules/.bin/tsc');
    await shell(project, [tsc, '--strict', '--module', 'nodenext', '--target', 'es2022', ...types, 'program.ts']);
    const token = readFileSync(join(state, 'admin.token'), 'utf8').trim();
    expect(await shell(project, [process.execPath, 'program.js', url, token])).toBe('typed\n');
  });

  it('brings no library but zod, for the types: the rest are bundled, and belong in devDependencies', () => {
    const names = readdirSync(join(project, 'node_modules')).filter((name) => !/^\.|^@eplightning$/.test(name));
    expect(names).toEqual(['osapi', 'zod']);
  });
});
