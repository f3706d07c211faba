import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { manifest } from '../../src/sdk/index.ts';
import { readStack } from '../../src/stack/index.ts';
import { gateIn } from '../harness/gate.ts';
import { describeWith } from '../harness/needs.ts';
import { useSystem } from '../harness/system.ts';
import { addBlock, barriers, choose, downloaded, press, sees, settles, useBrowser } from './browser.ts';

describeWith('chromium', 'the Configure page', () => {
  const labels = { 'agent.labels': { role: 'web' } };
  const system = useSystem({ agents: { 'web-01': labels, 'web-02': labels } });
  const visit = useBrowser(system);
  const inFolder = (name) => join(system.folder, name);
  const file = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
  const field = (within, label) => within.getByLabel(label, { exact: true });

  it('builds a stack, previews it, applies it, saves it and opens it again', async () => {
    writeFileSync(inFolder('web-01.conf'), 'port = 80\n');
    const page = await visit('/configure');
    await field(page, 'Target').click();
    await page.getByRole('option', { name: 'role:web' }).click();
    await sees(page.getByRole('status'), '2 hosts');
    await field(page, 'Stack name').fill('site');

    const deploy = await addBlock(page, 'file.deploy.execute');
    await press(deploy, 'Upload a file');
    await field(page, 'File').setInputFiles(file('app.conf', 'port = 8080\n'));
    await press(page, 'Upload');
    await settles(() => field(deploy, 'Object name').inputValue()).toBe('app.conf');
    await field(deploy, 'Path').fill(inFolder('@'));
    await page.getByRole('option', { name: '@fact.hostname' }).click();
    await page.keyboard.type('.conf');

    const show = await addBlock(page, 'command.shell.execute');
    await field(show, 'Command').fill(`cat ${inFolder('@fact.hostname.conf')}`);
    await press(show, 'Target, conditions and rollout');
    await press(show, 'Add to Only if changed');
    await field(show, 'Only if changed 1').selectOption('file-deploy');
    await field(deploy, 'Block name').fill('config');

    await press(page, 'Preview');
    await sees(page, 'Previewed, with no host touched');
    await sees(deploy, '-port = 80');
    await sees(deploy, '+port = 8080');
    expect(existsSync(inFolder('web-02.conf'))).toBe(false);
    expect(await barriers(page)).toEqual([]);

    await press(page, 'Apply');
    await sees(page, 'Applied in');
    await sees(deploy, '2 changed');
    await sees(show.locator('pre'), 'port = 8080');
    expect(readFileSync(inFolder('web-02.conf'), 'utf8')).toBe('port = 8080\n');
    await press(page, 'Apply');
    await sees(deploy, '2 unchanged');
    await sees(show, '2 skipped');

    await press(page, 'Save');
    await sees(page, 'Saved site');
    const { stack } = await system.client.stack.get({ name: 'site' });
    expect(stack).toMatchObject({ target: 'role:web', blocks: [{ name: 'config' }, { only_if_changed: ['config'] }] });

    const other = await visit('/configure');
    await press(other, 'site');
    const opened = other.getByRole('region', { name: 'Block config' });
    await sees(opened, 'app.conf');
    await press(opened, 'Edit block');
    expect(await field(opened, 'Path').inputValue()).toBe(inFolder('@fact.hostname.conf'));
    const exported = await downloaded(other, () => choose(other, 'Export as YAML'));
    expect((await readStack(exported)).stack).toEqual(stack);
  });

  it('imports a stack with its source, and asks before a destructive change to several hosts', async () => {
    const path = inFolder('motd-@fact.hostname');
    // The page asks whether the store already has the source.
    const page = await visit('/configure', { expected: /404.*\/api\/file\/stack-/ });
    const chooser = page.locator('input[type=file]');
    await chooser.setInputFiles(file('bad.yaml', 'name: bad\nblocks:\n  - name: a\n    op: file.deplo.execute\n'));
    await sees(page.getByRole('dialog'), /bad.yaml:4: .*did you mean "?file.deploy.execute/);
    await page.keyboard.press('Escape');

    const block = `{name: motd, op: file.deploy.execute, source: files/motd, with: {path: "${path}"}}`;
    await chooser.setInputFiles([
      file('motd', 'hello\n'),
      file('motd.yaml', `name: motd\ntarget: _all\nblocks: [${block}]`),
    ]);
    await press(page, 'Apply');
    await sees(page, 'Applied in');
    expect(readFileSync(inFolder('motd-web-01'), 'utf8')).toBe('hello\n');

    await press(page, 'Remove block');
    await field(await addBlock(page, 'file.undeploy.execute'), 'Path').fill(path);
    const jobs = async () => (await system.client.job.list()).total_items;
    const before = await jobs();
    await press(page, 'Apply');
    await sees(page.getByRole('dialog'), 'web-01, web-02');
    expect(await barriers(page)).toEqual([]);
    await press(page, 'Go back');
    await press(page, 'Apply');
    await page.getByRole('dialog').waitFor();
    expect(await jobs()).toBe(before);
    await press(page, 'Apply to 2 hosts');
    await settles(() => ['web-01', 'web-02'].some((host) => existsSync(inFolder(`motd-${host}`)))).toBe(false);
  });

  it('puts a mistake at its field, and keeps the draft across a reload without its secret', async () => {
    const page = await visit('/configure');
    const user = await addBlock(page, 'node.user.create');
    await field(user, 'Password').fill('hunter22');
    await press(page, 'Save');
    await sees(user, 'name is required');
    await user.locator('[aria-invalid=true]:focus').waitFor();
    await page.keyboard.type('ann');
    await press(page, 'Save');
    await sees(page, 'password is secret');
    await press(user, 'Edit block');
    expect(await user.innerText()).toMatch(/ann\s+Password\s+•+/);

    await page.reload();
    await sees(user, 'ann');
    expect(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage]))).not.toContain('hunter22');
    await choose(page, 'New stack');
    await press(page, 'Discard');
    await sees(page, 'Start with a block');
  });

  it('shows output while a block runs, and stops it', async () => {
    const page = await visit('/configure');
    await field(page, 'Target').fill('web-01');
    const block = await addBlock(page, 'command.shell.execute');
    await field(block, 'Command').fill(gateIn(system).script);
    await field(block, 'Timeout').fill('300');
    await press(page, 'Apply');
    await sees(block.locator('pre'), 'first');
    await sees(page, 'Applying block 1 of 1');
    await press(page, 'Stop');
    await sees(page.getByRole('status'), 'Stopped');
    await settles(async () => (await system.client.job.list()).items[0].status).toBe('failed');
  });

  it("offers the target's containers", async () => {
    const containers = [{ name: 'proxy', image: 'nginx:1.27', state: 'running' }];
    const json = { job_id: '', results: [{ hostname: 'web-01', status: 'ok', containers }] };
    const page = await visit('/configure', {
      prepare: (page) => page.route('**/api/node/id-web-01/**', (route) => route.fulfill({ json })),
    });
    await field(page, 'Target').fill('web-01');
    const id = field(await addBlock(page, 'docker.inspect.get'), 'ID');
    await id.click();
    await page.getByRole('option', { name: 'nginx:1.27, running' }).click();
    expect(await id.inputValue()).toBe('proxy');
  });

  it('locks exactly the blocks that a read token may not run', async () => {
    const token = await system.token({ roles: ['read'] });
    const page = await visit('/configure', { token });
    await field(page, 'Search blocks').fill('.');
    const names = async (state) => (await page.locator(`aside button${state} .font-mono`).allInnerTexts()).sort();
    const queries = manifest.definitions.filter(
      ({ kind, permission }) => kind === 'query' && permission.endsWith(':read'),
    );
    await settles(() => names(':enabled')).toEqual(queries.map(({ name }) => name).sort());
    expect(await names(':disabled')).toEqual(expect.arrayContaining(['command.exec.execute', 'node.sysctl.create']));
    await page.getByRole('img', { name: 'Needs the permission command:execute' }).first().waitFor();

    await field(page, 'Target').fill('_all');
    const block = await addBlock(page, 'node.hostname.get');
    expect(await page.getByRole('button', { name: 'Save' }).isDisabled()).toBe(true);
    await press(page, 'Apply');
    await sees(block, '2 ok');
    await sees(block.getByRole('table'), 'web-02');
  });
});
