import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runExample } from '../harness/example.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({ agents: { 'web-01': {}, 'web-02': {} } });
const run = (name, ...args) => runExample(system, `orchestrator/${name}.ts`, 'web-01', ...args);

describe('the examples', () => {
  it.each([
    ['basic', /3 tasks in 2 levels\n.*web-01 has \d+ bytes\nweb-01 is up for \d.*summary: unchanged/s],
    ['guards', /after a query: skipped .*\nafter a command: unchanged\nfor Gentoo: skipped \(no host runs Gentoo\)/],
    ['recovery', /^migrate: failed \(web-01: .*3.*\nannounce: skipped \(migrate failed\)\nroll back: changed\n$/],
    ['retry', /try 1 of flaky failed\ntry 2 of flaky failed\nflaky took.*flaky: changed\nalert: skipped/s],
    ['broadcast', /^web-01: \d.*\nweb-02: \d.*\nkernels: unchanged\n$/],
  ])('%s', async (name, printed) => {
    expect(await run(name)).toMatch(printed);
  });

  it('stop leaves no job running', async () => {
    expect(await run('stop')).toMatch(
      /^slow: failed \(.*cancel.*\nbroken: failed .*\nlater: skipped \(broken failed\)\n$/,
    );
    await eventually(async () => (await system.client.job.list({ status: 'processing' })).items.length === 0, 10_000);
  });

  it('deploy-file changes the host once', async () => {
    const path = join(system.folder, 'greeting');
    expect(await run('deploy-file', path)).toBe('upload: changed\ndeploy: changed\nverify: unchanged\n');
    expect(readFileSync(path, 'utf8')).toBe('Hello from web-01\n');
    expect(await run('deploy-file', path)).toBe('upload: unchanged\ndeploy: unchanged\nverify: unchanged\n');
  });
});
