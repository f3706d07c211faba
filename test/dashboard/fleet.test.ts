import { expect, it } from 'vitest';
import { describeWith } from '../harness/needs.ts';
import { useSystem } from '../harness/system.ts';
import { firstCells, press, sees, settles, useBrowser } from './browser.ts';
import { answerWith, fleetOf } from './large-fleet.ts';

const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';

describeWith('chromium', 'the fleet in the dashboard', () => {
  const system = useSystem({
    agents: {
      'web-01': { 'agent.labels': { role: 'web' }, 'agent.facts.custom': { note: MARKUP } },
      'db-01': { 'agent.labels': { role: 'db' } },
    },
  });
  const visit = useBrowser(system);
  const hosts = (page) => settles(() => firstCells(page, 'Agents'));

  it('signs in with a pasted token, keeps it across a reload, and signs out', async () => {
    const page = await visit('/roles', { token: '', expected: /401/ });
    await sees(page, 'osapi token generate');
    await page.getByLabel('Token').fill('not.a.token');
    await press(page, 'Sign in');
    await page.getByRole('alert').waitFor();

    await page.getByLabel('Token').fill(`Bearer ${await system.token({ subject: 'ann' })} `);
    await page.keyboard.press('Enter');
    await sees(page, 'Your token');
    await page.reload();
    await page.getByRole('button', { name: /^Account.*ann/ }).click();
    await page.getByRole('menuitem', { name: 'Sign out' }).click();
    await page.getByRole('heading', { name: 'Sign in' }).waitFor();
    expect(await page.evaluate(() => JSON.stringify(localStorage))).toBe('{}');
  });

  it('leads back to signing in when the token has expired, or is revoked meanwhile', async () => {
    const expired = await system.token({ lifetimeMs: -3_600_000 });
    const page = await visit('/', { token: expired, expected: /401/ });
    await sees(page.getByRole('alert'), /expired/);

    await page.getByLabel('Token').fill(await system.token({ subject: 'leaver' }));
    await page.keyboard.press('Enter');
    await sees(page, 'web-01');
    await system.client.token.revoke({ subject: 'leaver' });
    await sees(page.getByRole('alert'), /revoked/);
  });

  it('signs in from a link, shows the fleet, and filters it by target', async () => {
    const page = await visit('/');
    await hosts(page).toEqual(['db-01', 'web-01']);
    expect(page.url()).toBe(`${system.url}/`);
    await settles(async () => (await firstCells(page, 'Control plane')).sort()).toEqual(['Controller', 'NATS']);
    expect(await firstCells(page, 'Streams')).toContain('JOBS');
    expect(await firstCells(page, 'Buckets')).toContain('job-queue');
    expect(await firstCells(page, 'Consumers')).toHaveLength(2);
    expect(await firstCells(page, 'Object store')).toHaveLength(1);

    await page.keyboard.press('/');
    await page.keyboard.type('_all,!role:db');
    await hosts(page).toEqual(['web-01']);
    await page.reload();
    await hosts(page).toEqual(['web-01']);
    await page.getByLabel('Filter by target').fill('role:mail');
    await sees(page, 'No host matches');
  });

  it('drains a host, and notices by itself when someone else undrains it', async () => {
    const page = await visit('/');
    await press(page, 'Drain db-01');
    await sees(page.getByRole('row', { name: 'db-01' }), 'Cordoned');
    expect(await system.client.agent.get({ hostname: 'db-01' })).toMatchObject({ state: 'Cordoned' });
    await system.client.agent.undrain({ hostname: 'db-01' });
    await page.getByRole('button', { name: 'Drain db-01', exact: true }).waitFor();

    await page.getByRole('link', { name: 'db-01' }).click();
    await sees(page.getByRole('region', { name: 'Facts' }), 'id-db-01');
    await sees(page.getByRole('region', { name: 'Timeline' }), 'Undrain');
  });

  it('is usable from the keyboard alone', async () => {
    const page = await visit('/', { colorScheme: 'light' });
    await page.getByRole('region', { name: 'Agents table' }).focus();
    for (const key of ['ArrowDown', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
    await page.getByRole('heading', { name: 'web-01' }).waitFor();

    const command = async (text, option) => {
      await page.keyboard.press('Control+k');
      await page.keyboard.type(text);
      await page.getByRole('option', { name: option, selected: true }).waitFor();
      await page.keyboard.press('Enter');
    };
    await command('role:db', 'db-01');
    await page.getByRole('heading', { name: 'db-01' }).waitFor();
    await command('audit', 'Audit');
    await page.getByRole('heading', { name: 'Audit' }).waitFor();
    await command('uptime.get', 'node.uptime.get');
    await page.getByRole('region', { name: 'Block uptime-get' }).waitFor();

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await command('dark', 'Dark theme');
    await page.reload();
    await sees(page, 'uptime');
    expect(await background()).not.toBe(light);
  });

  it('moves the backdrop only where motion is welcome', async () => {
    const page = await visit('/', { token: '', reducedMotion: 'no-preference' });
    const moving = () => settles(() => page.evaluate(() => document.getAnimations().length));
    await moving().toBeGreaterThan(0);
    await page.emulateMedia({ reducedMotion: 'reduce' });
    await moving().toBe(0);
  });

  it('shows HTML in a hostname, a label, a fact or output as text', async () => {
    // An agent refuses such a hostname or label, so those two are put into the reply.
    const real = await system.client.agent.get({ hostname: 'web-01' });
    const odd = { ...real, hostname: `host${MARKUP}`, labels: { role: `label${MARKUP}` } };
    const { job_id } = await system.client.command.exec('web-01', { command: 'printf', args: ['out%s', MARKUP] });
    const page = await visit('/', { prepare: (page) => answerWith(page, () => [odd]) });
    for (const [path, ...texts] of [
      ['/', `host${MARKUP}`, `label${MARKUP}`],
      ['/agents/web-01', MARKUP],
      [`/jobs/${job_id}`, `out${MARKUP}`],
    ]) {
      await page.goto(path);
      for (const text of texts) await sees(page, text);
      expect(await page.locator('main :is(img, b)').count()).toBe(0);
    }
  });

  it('draws only the rows in view of 1,000 agents, and still sorts, scrolls and filters them all', async () => {
    const agents = fleetOf(await system.client.agent.get({ hostname: 'db-01' }), 1000);
    const page = await visit('/', { prepare: (page) => answerWith(page, () => agents) });
    await sees(page, 'of 1,000');
    await hosts(page).toContain('api-001');
    expect((await firstCells(page, 'Agents')).length).toBeLessThan(50);

    await page.getByRole('region', { name: 'Agents table' }).press('End');
    await hosts(page).toContain('web-250');
    await page.getByLabel('Filter by target').fill('cache-00*,env:staging');
    await hosts(page).toEqual(['cache-003', 'cache-008']);
    await page.keyboard.press('Escape');
    await press(page, 'Host');
    await press(page, 'Host');
    await hosts(page).toEqual(['cache-008', 'cache-003']);
  });
});
