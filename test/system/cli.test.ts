// The CLI against a real controller with two agents.
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { startScript } from '../harness/jobs.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({ agents: { 'web-01': {}, 'web-02': {} } });
const cli = (line: string) => system.cli(line.split(' '));

describe('the CLI', () => {
  it('finds the local controller and its token by itself', async () => {
    expect(await cli('node command exec --command echo --args @fact.hostname --target _all')).toEqual({
      code: 0,
      stdout: 'HOSTNAME  STATUS  EXIT  STDOUT\nweb-01    ok      0     web-01\nweb-02    ok      0     web-02\n',
      stderr: expect.stringMatching(/\n2 hosts: 2 ok\n$/),
    });
  });

  it('refuses a change with no target', async () => {
    const ended = await cli('node sysctl delete --key vm.swappiness --dry-run');
    expect(ended).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('target') });
  });

  it('exits with the remote code', async () => {
    const ended = await system.cli(['node', 'command', 'shell', '--command', 'printf out; exit 7', '--stdout']);
    expect(ended).toEqual({ code: 7, stdout: 'out', stderr: '' });
  });

  it('prints output while the command runs, and after Ctrl-C says how to follow it', async () => {
    const { script, open } = gateIn(system);
    const running = system.run(['client', 'node', 'command', 'shell', '--command', script, '-T', 'web-01', '--follow']);
    await running.printed('web-01 | first\n');
    const { code, stderr } = await running.stop('SIGINT');
    expect(code).toBe(130);
    const following = cli(/osapi client (job follow .*)/.exec(stderr)[1]);
    open();
    expect(await following).toMatchObject({ code: 0, stdout: expect.stringContaining('web-01 | last\n') });
  });

  it("shows a stored job's results as its command would, and the hosts that have none yet", async () => {
    const gate = gateIn(system);
    const id = await startScript(system, '_all', `echo a; echo b; [ @fact.hostname = web-01 ] || { ${gate.script}; }`);
    await eventually(async () => {
      const { stdout } = await cli(`job get --job-id ${id}`);
      expect(stdout).toContain('Hosts:\nHOSTNAME  STATUS\nweb-02    started\n');
      expect(stdout).toContain('Output of web-01:\n  a\n  b\n');
      return true;
    }).finally(gate.open);
  });

  it('uploads a file, and exports the audit log that says so', async () => {
    const [file, log] = [join(system.folder, 'upload'), join(system.folder, 'audit.jsonl')];
    const content = randomBytes(3_000_000);
    writeFileSync(file, content);
    const { stdout } = await cli(`file upload --name blob --file ${file} --json`);
    expect(JSON.parse(stdout).sha256).toBe(createHash('sha256').update(content).digest('hex'));
    await cli(`audit export --output ${log}`);
    const entries = readFileSync(log, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(entries).toContainEqual(expect.objectContaining({ operation_id: 'file.upload' }));
  });
});
