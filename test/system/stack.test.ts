import { existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { type ApplyOptions, applyStack, readStack } from '../../src/stack/index.ts';
import { statuses } from '../harness/outcomes.ts';
import { eventually, Program, projectRoot } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const web = { 'agent.labels': { group: 'web' } };
const system = useSystem({ agents: { 'web-01': web, 'web-02': web, 'lb-01': {} } });

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(system.folder, 'stack-'));
});

const shell = (name, command, more = {}) => ({
  name,
  op: 'command.shell.execute',
  with: { command, cwd: folder },
  ...more,
});
const failOn = (host, name, more = {}) => shell(name, `[ @fact.hostname != ${host} ]`, more);
const apply = (blocks, options: ApplyOptions = {}, more = {}) =>
  applyStack(system.client, { name: 'test', target: 'group:web', blocks, ...more }, options);
const objects = async () => (await system.client.file.list()).files.map(({ name }) => name);

function file(name: string, content: string): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function site(): string {
  file('app.tmpl', `# ${folder}\nname {{ .Hostname }}\n`);
  return file(
    'site.yaml',
    `name: site
target: group:web
blocks:
  - name: config
    op: file.deploy.execute
    source: app.tmpl
    with: { path: ${folder}/@fact.hostname.conf, content_type: template, mode: 0640 }
  - name: restart
    op: command.shell.execute
    with: { command: echo @fact.hostname >>restarts, cwd: ${folder} }
    only_if_changed: [config]
    batch: 1
  - name: balancer
    op: command.shell.execute
    target: lb-01
    with: { command: echo lb-01 >>restarts, cwd: ${folder} }
    only_if_changed: [restart]
`,
  );
}

describe('the CLI', () => {
  it('previews, applies, finds drift and repairs only that', async () => {
    const run = (...args) => system.cli(['stack', ...args, '--file', site()]);
    const restarts = () => readFileSync(join(folder, 'restarts'), 'utf8').trim().split('\n');
    const before = await objects();

    const preview = await run('apply', '--dry-run');
    expect(preview).toMatchObject({ code: 0, stdout: expect.stringContaining('+name web-02') });
    expect(await objects()).toEqual(before);
    expect(['web-01.conf', 'restarts'].filter((name) => existsSync(join(folder, name)))).toEqual([]);

    const first = await run('apply');
    expect(first.code).toBe(0);
    expect(first.stdout).toMatch(/HOSTNAME +CHANGED +UNCHANGED +SKIPPED +FAILED\nlb-01 +1 +0 +0 +0\nweb-01 +2 /);
    expect(restarts().sort()).toEqual(['lb-01', 'web-01', 'web-02']);
    expect((await run('check')).code).toBe(0);

    file('web-02.conf', 'edited\n');
    expect(await run('check')).toMatchObject({ code: 4, stdout: expect.stringContaining('-edited') });
    const repair = JSON.parse((await run('apply', '--json')).stdout);
    expect(statuses(repair)).toEqual({ config: 'unchanged changed', restart: 'skipped changed', balancer: 'changed' });
    expect(restarts().slice(3)).toEqual(['web-02', 'lb-01']);
  });

  it('saves a stack with its sources, and applies it by name to another target', async () => {
    expect((await system.cli(['stack', 'save', '--file', site()])).code).toBe(0);
    expect((await system.cli(['stack', 'list'])).stdout).toMatch(/site +group:web +3 /);
    const { stack } = await readStack((await system.cli(['stack', 'get', '--name', 'site'])).stdout);
    expect(stack.blocks[0].with).toMatchObject({
      mode: '0640',
      object_name: expect.stringMatching(/^stack-[\da-f]{32}$/),
    });
    expect(await system.client.stack.save(stack)).toEqual({ name: 'site', changed: false });

    expect((await system.cli(['stack', 'apply', '--name', 'site', '--target', 'web-02'])).code).toBe(0);
    expect(readFileSync(join(folder, 'restarts'), 'utf8')).toBe('web-02\nlb-01\n');
    expect((await system.cli(['stack', 'delete', '--name', 'site'])).code).toBe(0);
    expect(await system.client.stack.delete({ name: 'site' })).toEqual({ name: 'site', deleted: false });
    await expect(system.client.stack.get({ name: 'site' })).rejects.toMatchObject({ status: 404 });
  });

  it('validates with no controller, and names a mistake by its line before anything runs', async () => {
    const example = join(projectRoot, 'examples/stacks/web.yaml');
    const offline = new Program(['client', 'stack', 'validate', '--file', example, '--url', 'http://127.0.0.1:1']);
    expect(await offline.ended).toMatchObject({ code: 0, stderr: '' });

    const path = file(
      'bad.yaml',
      `${readFileSync(site(), 'utf8')}  - { name: late, op: file.deploy.execute, source: gone, with: { path: /x } }\n`,
    );
    const { code, stderr } = await system.cli(['stack', 'apply', '--file', path]);
    expect(stderr).toContain(`${path}:18: block "late": cannot read ${folder}/gone: there is no such file`);
    expect([code, existsSync(join(folder, 'web-01.conf'))]).toEqual([2, false]);
  });

  it("exits 1 with a failed host's output, made harmless", async () => {
    const blocks = [shell('bad', 'printf "\\033[2Jno space" >&2; exit 3')];
    const input = JSON.stringify({ name: 'bad', target: 'web-01', blocks });
    const ended = await system.cli(['stack', 'apply', '--file', '-'], { input });
    expect(ended).toMatchObject({ code: 1, stdout: expect.stringContaining('\\x1b[2Jno space') });
  });

  it('cancels the running job at Ctrl-C, and still reports', async () => {
    const blocks = [shell('slow', 'touch started; sleep 100'), shell('next', 'true')];
    const path = file('slow.json', JSON.stringify({ name: 'slow', target: 'web-01', blocks }));
    const program = system.run(['client', 'stack', 'apply', '--file', path, '--json']);
    await eventually(() => existsSync(join(folder, 'started')));
    const { code, stdout } = await program.stop('SIGINT');
    expect([code, statuses(JSON.parse(stdout))]).toEqual([130, { slow: 'failed', next: 'skipped' }]);
  });
});

describe('hosts', () => {
  it('settles _any once', async () => {
    const blocks = ['a', 'b', 'c', 'd', 'e', 'f'].map((name) => shell(name, 'true'));
    expect((await apply(blocks, {}, { target: '_any' })).recap).toMatchObject([{ changed: 6 }]);
  });

  it.each([
    ['a later target matches nothing', { target: 'group:wbe' }, {}, 'matches no known host'],
    ['there is no target, among several hosts', {}, { target: undefined }, '3 hosts are known'],
  ])('runs nothing when %s', async (_, block, stack, message) => {
    await expect(apply([shell('first', 'touch ran'), shell('second', 'true', block)], {}, stack)).rejects.toThrow(
      message,
    );
    expect(existsSync(join(folder, 'ran'))).toBe(false);
  });

  it('leaves alone a host that joins during the run', async () => {
    const blocks = [
      shell('wait', 'touch started; until [ -e go ]; do sleep 0.1; done'),
      shell('next', 'touch @fact.hostname'),
    ];
    const running = apply(blocks, {}, { target: 'l*' });
    await eventually(() => existsSync(join(folder, 'started')));
    const late = await system.startAgent('late-01');
    file('go', '');
    expect(statuses(await running)).toEqual({ wait: 'changed', next: 'changed' });
    expect(['lb-01', 'late-01'].filter((name) => existsSync(join(folder, name)))).toEqual(['lb-01']);
    await late.stop();
  });

  it("tells of each host's progress", async () => {
    const seen: string[] = [];
    await apply([shell('a', 'sleep 0.3', { batch: 1 })], {
      onProgress: (report) => void seen.push(statuses(report).a),
    });
    expect([seen[0], seen.at(-1)]).toEqual(['pending pending', 'changed changed']);
    expect(seen.filter((state) => /running/.test(state) && /pending/.test(state))).not.toEqual([]);
  });
});

describe('failures', () => {
  const go = { on_error: 'continue' };

  it.each([
    ['stop the run', () => [failOn('web-02', 'a'), shell('b', 'true')], { a: 'changed failed', b: 'skipped skipped' }],
    [
      'under continue hold a host back only from what depends on it',
      () => [
        failOn('web-02', 'a', go),
        shell('b', 'true'),
        shell('c', 'true', { depends_on: ['a'] }),
        shell('d', 'true', { depends_on: ['c'] }),
        shell('e', 'true', { depends_on: ['a'], target: 'lb-01' }),
      ],
      { a: 'changed failed', b: 'changed changed', c: 'changed skipped', d: 'changed skipped', e: 'skipped' },
    ],
    [
      'let a recovery run before the run stops',
      () => [
        failOn('web-02', 'a'),
        shell('undo', 'true', { only_if_failed: ['a'] }),
        shell('restart', 'true', { only_if_changed: ['undo'] }),
        shell('b', 'true'),
      ],
      { a: 'changed failed', undo: 'skipped changed', restart: 'skipped changed', b: 'skipped skipped' },
    ],
    [
      'hold back the hosts that a rollout never reached',
      () => [failOn('web-01', 'a', { batch: 1, ...go }), shell('b', 'true', { depends_on: ['a'] })],
      { a: 'failed skipped', b: 'skipped skipped' },
    ],
    [
      'cancel the job of a block that runs beside them',
      () => [
        shell('slow', 'touch started; sleep 100', { target: 'lb-01' }),
        shell('a', 'until [ -e started ]; do sleep 0.1; done; false', { depends_on: [] }),
      ],
      { slow: 'failed', a: 'failed failed' },
    ],
  ])('%s', async (_, blocks, expected) => {
    const report = await apply(blocks());
    expect(statuses(report)).toEqual(expected);
    expect(report.ok).toBe(false);
    expect(report.duration_ms).toBeLessThan(25_000);
  });

  it('are retried on just the hosts that were missed', async () => {
    const script = 'echo @fact.hostname >>tries; [ $(wc -l <tries) != 2 ]';
    const report = await apply([shell('a', script, { retries: 2, batch: 1 })]);
    expect([report.ok, statuses(report)]).toEqual([true, { a: 'changed changed' }]);
    expect(readFileSync(join(folder, 'tries'), 'utf8')).toBe('web-01\nweb-02\nweb-02\n');
  });

  it('say where a restart is still due', async () => {
    const { blocks } = await apply([
      failOn('web-02', 'config'),
      shell('restart', 'true', { only_if_changed: ['config'] }),
    ]);
    expect(blocks[1].hosts.map(({ warnings }) => warnings)).toEqual([[expect.stringContaining('still due')], []]);
  });

  it('of a missing thing pass a dry run only after a block that would change the host', async () => {
    const look = { name: 'look', op: 'node.process.get', with: { pid: 4_194_304 } };
    const { blocks } = await apply([shell('start', 'true', { target: 'web-01' }), look], { dry_run: true });
    expect(blocks[1].hosts).toMatchObject([{ status: 'unchanged', assumed: true }, { status: 'failed' }]);
  });

  it('name the permission that a token lacks', async () => {
    const reader = await system.clientFor({ roles: ['read'] });
    const { ok, blocks } = await applyStack(reader, { name: 's', target: 'web-01', blocks: [shell('a', 'true')] });
    expect([ok, blocks[0].hosts[0].error]).toEqual([false, expect.stringContaining('command:execute')]);
  });
});

describe('the controller', () => {
  it.each([
    ['password is secret', { ensure: 'node.user', with: { name: 'ops', password: 'hunter22' } }],
    ['unknown operation', { op: 'node.nothing' }],
    ['cannot have a source', { op: 'file.deploy.execute', source: 'x', with: { path: '/x' } }],
  ])('does not save a stack where it finds: %s', async (message, block) => {
    const error = await system.client.stack.save({ name: 'bad', blocks: [{ name: 'a', ...block }] }).catch((e) => e);
    expect(error).toMatchObject({ status: 400, message: expect.stringContaining(message) });
    expect(error.message).not.toContain('hunter22');
    expect((await system.client.stack.list()).stacks.map(({ name }) => name)).not.toContain('bad');
  });

  it('saves a stack again after it was deleted, and says who did', async () => {
    const stack = { name: 'again', blocks: [{ name: 'a', op: 'node.uptime.get' }] };
    await system.client.stack.save(stack);
    await system.client.stack.delete({ name: 'again' });
    const writer = await system.clientFor({ subject: 'deployer', roles: ['write'] });
    expect((await writer.stack.save(stack)).changed).toBe(true);
    expect(await writer.stack.get({ name: 'again' })).toMatchObject({ stack, updated_by: 'deployer' });
  });

  it.each([
    ['is limited by target', { target: 'web-01' }, 'limited to web-01'],
    ['could not run it', { roles: ['write'] }, 'command:execute'],
  ])('lets no token plant or alter a stack if it %s', async (_, token, message) => {
    const stack = { name: 'guarded', target: 'web-01', blocks: [{ name: 'a', op: 'node.uptime.get' }] };
    await system.client.stack.save(stack);
    const client = await system.clientFor(token);
    for (const name of ['guarded', 'planted']) {
      await expect(client.stack.save({ ...stack, name, blocks: [shell('a', 'true')] })).rejects.toMatchObject({
        status: 403,
        message: expect.stringContaining(message),
      });
    }
    expect((await client.stack.get({ name: 'guarded' })).stack).toEqual(stack);
    await expect(client.stack.get({ name: 'planted' })).rejects.toMatchObject({ status: 404 });
  });

  it('lets no limited token delete a stack, or stand in for its source', async () => {
    const limited = await system.clientFor({ target: 'web-01' });
    const cli = (...args) => system.cli(['stack', ...args]);
    await cli('save', '--file', site());
    await expect(limited.stack.delete({ name: 'site' })).rejects.toMatchObject({ status: 403 });

    const { stack } = await limited.stack.get({ name: 'site' });
    const name = stack.blocks[0].with.object_name;
    await system.client.file.delete({ name });
    await expect(applyStack(system.client, stack)).rejects.toThrow(`block "config": the stored file ${name} is gone`);
    await limited.file.upload({ name, file: 'other content' });
    const refusal = { code: 2, stderr: expect.stringMatching(/is not the source that/) };
    expect(await cli('apply', '--name', 'site')).toMatchObject(refusal);
    expect(await cli('apply', '--file', site())).toMatchObject(refusal);
    expect(existsSync(join(folder, 'web-01.conf'))).toBe(false);
  });
});
