import { expect, it } from 'vitest';
import { PKI, startPending } from '../harness/enrolment.ts';
import { describeWith } from '../harness/needs.ts';
import { useSystem } from '../harness/system.ts';
import { barriers, choose, press, sees, useBrowser } from './browser.ts';

describeWith('chromium', 'enrollment in the dashboard', () => {
  const system = useSystem({ settings: PKI });
  const visit = useBrowser(system);

  it('accepts a pending agent, which then takes jobs, and revokes its key', async () => {
    const { agent, fingerprint } = await startPending(system, 'web-01');
    const page = await visit('/admin/enrollment');
    const row = page.getByRole('row', { name: 'id-web-01' });
    await sees(row, fingerprint);
    expect(await barriers(page)).toEqual([]);
    await press(row, 'Accept web-01');
    await sees(page.getByRole('dialog'), fingerprint);
    await press(page.getByRole('dialog'), 'Accept');
    await sees(page, 'No host is waiting');
    await system.answers('web-01');

    await page.goto('/agents/web-01');
    await sees(page, fingerprint);
    await choose(page, 'Revoke its key');
    await press(page, 'Revoke');
    await agent.printed("this host's key was revoked");
    await page.waitForURL(`${system.url}/`);
  });

  it('rejects one by its hostname from the command bar, which a read token cannot', async () => {
    const { agent } = await startPending(system, 'db-01');
    const viewer = await visit('/admin/enrollment', { token: await system.token({ roles: ['read'] }) });
    expect(await viewer.getByRole('button', { name: 'Reject db-01' }).isDisabled()).toBe(true);

    const page = await visit('/roles');
    await sees(page, 'Your token');
    await page.keyboard.press('Control+k');
    await page.keyboard.type('reject db');
    await page.getByRole('option', { name: 'Reject db-01', selected: true }).waitFor();
    await page.keyboard.press('Enter');
    await press(page.getByRole('dialog'), 'Reject');
    await agent.printed("this host's key was rejected");
    expect((await system.client.agent.pending()).total).toBe(0);
  });
});
