import { expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { describeWith } from '../harness/needs.ts';
import { useSystem } from '../harness/system.ts';
import { downloaded, firstCells, press, sees, settles, useBrowser } from './browser.ts';

describeWith('chromium', 'jobs, audit and roles in the dashboard', () => {
  const system = useSystem({
    settings: { 'controller.api.security.roles': { watcher: { permissions: ['job:read'] } } },
    agents: { 'web-01': {}, 'web-02': {} },
  });
  const visit = useBrowser(system);

  it('follows a job through a restart of the controller, then cancels and deletes it', async () => {
    const command = gateIn(system).script;
    const { job_id } = await system.client.command.shell('web-01', { command, timeout: 300 }, { async: true });
    const page = await visit(`/jobs/${job_id}`, { expected: /net::ERR_|503/ });
    await sees(page.locator('pre'), 'first');
    await sees(page.getByRole('region', { name: 'Timeline' }), 'Started');

    await system.restartController();
    await press(page, 'Cancel');
    await sees(page.getByRole('region', { name: 'Results' }), /cancelled/i);

    await press(page, 'Delete');
    await press(page.getByRole('dialog'), 'Delete');
    await page.waitForURL('**/jobs');
    await expect(system.client.job.get({ id: job_id })).rejects.toMatchObject({ status: 404 });
  });

  it('filters jobs by status, and retries one on the hosts where it failed', async () => {
    await system.client.command.shell('_all', { command: 'test @fact.hostname = web-01' });
    const page = await visit('/jobs');
    await page.getByRole('radio', { name: 'Partial failure 1' }).click();
    await settles(async () => (await firstCells(page, 'Jobs')).length).toBe(1);
    await page.getByRole('link', { name: 'command.shell.execute' }).click();
    await sees(page, 'exit 1');
    await press(page, 'Retry 1 failed');
    await press(page, 'Run again');
    await sees(page.getByRole('region', { name: 'Request' }), 'id-web-02');
    const [retried] = (await system.client.job.list()).items;
    expect(page.url()).toContain(retried.id);
    expect(retried.hosts).toBe(1);
  });

  it('pages through the audit log, and exports what it shows', async () => {
    const ann = await system.clientFor({ subject: 'ann' });
    for (let count = 0; count < 26; count++) await ann.file.upload({ name: `file-${count}`, file: 'text' });
    const page = await visit('/audit');
    await sees(page, '1–25 of');
    await page.getByRole('button', { name: 'file.upload' }).first().click();
    await sees(page.getByRole('dialog'), 'POST /api/file');
    await page.keyboard.press('Escape');
    await press(page, 'Older');
    await sees(page, /^26–/);

    const exported = async () =>
      (await downloaded(page, () => press(page, 'Export')))
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    const changes = await exported();
    expect(changes.filter(({ user }) => user === 'ann')).toHaveLength(26);
    expect(changes.map(({ method }) => method)).not.toContain('GET');
    await page.getByRole('radio', { name: 'Every request' }).click();
    await sees(page, 'audit.list');
    expect((await exported()).map(({ method }) => method)).toContain('GET');
  });

  it('shows the roles that the controller reports, and asks for nothing that the token may not see', async () => {
    const { job_id } = await system.client.command.exec('web-01', { command: 'echo', args: ['private'] });
    const page = await visit('/roles', { token: await system.token({ subject: 'wim', roles: ['watcher'] }) });
    await sees(page.getByRole('region', { name: 'Your token' }), 'wim');
    const matrix = page.getByRole('table', { name: 'Permissions' });
    expect(await matrix.locator('th').allInnerTexts()).toEqual(
      expect.arrayContaining(['You', 'Admin', 'Operator', 'Viewer', 'watcher']),
    );
    const holders = (permission) => matrix.getByRole('row', { name: permission }).getByLabel('yes').count();
    expect([await holders('job:read'), await holders('sysctl:write'), await holders('audit:read')]).toEqual([5, 2, 1]);
    await sees(page.getByRole('row', { name: 'node.power.reboot' }), 'power:execute');

    for (const [path, permission] of [
      ['/', 'agent:read'],
      ['/audit', 'audit:read'],
      [`/jobs/${job_id}`, 'command:execute'],
    ]) {
      await page.goto(path);
      await sees(page, `It needs the permission ${permission}`);
    }
    expect(await page.content()).not.toContain('private');
  });
});
