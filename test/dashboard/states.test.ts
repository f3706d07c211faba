import { beforeAll, describe, expect, it } from 'vitest';
import { describeWith } from '../harness/needs.ts';
import { useSystem } from '../harness/system.ts';
import { barriers, press, sees, useBrowser } from './browser.ts';

/** Every call but those that the frame around a page makes. */
const PAGE_CALLS = /\/api\/(?!me$|health\/ready$)/;

describeWith('chromium', 'every page', () => {
  const system = useSystem();
  const visit = useBrowser(system);

  it('says what is missing while there is nothing to show', async () => {
    const page = await visit('/', { expected: /404/ });
    for (const [path, text] of [
      ['/', 'No agents yet'],
      ['/configure', 'No stack is saved yet'],
      ['/jobs', 'No jobs yet'],
      ['/audit', 'Nothing is recorded here'],
      ['/admin/enrollment', 'No host is waiting'],
      ['/agents/nobody', 'No known host is named "nobody"'],
      ['/jobs/00000000-0000-4000-8000-000000000000', 'There is no job'],
      ['/nowhere', 'There is no page at this address'],
    ]) {
      await page.goto(path);
      await sees(page, text);
    }
  });

  describe('with a host, a job and a stack', () => {
    /** Each page, with something that it shows once it has loaded. */
    let pages = [];
    beforeAll(async () => {
      await system.startAgent('web-01', {
        'agent.labels': { role: 'web' },
        'agent.conditions.disk_pressure_threshold': 1,
      });
      const { job_id } = await system.client.command.shell('web-01', { command: 'echo out; echo err >&2; exit 3' });
      await system.client.stack.save({ name: 'checks', blocks: [{ name: 'load', op: 'node.load.get' }] });
      pages = [
        ['/', 'role:web'],
        ['/agents/web-01', 'Machine id'],
        ['/configure', 'checks'],
        ['/jobs', 'command.shell.execute'],
        [`/jobs/${job_id}`, 'exit 3'],
        ['/audit', 'stack.save'],
        ['/roles', 'Operator'],
        ['/admin/enrollment', 'No host is waiting'],
      ];
    });

    it('shows that it is loading, then an error, then tries again', async () => {
      const page = await visit('/roles', { expected: /500/ });
      for (const [path, text] of pages) {
        let fail = () => {};
        const failed = new Promise((resolve) => {
          fail = resolve;
        });
        await page.goto('about:blank');
        await page.route(PAGE_CALLS, (route) =>
          failed.then(() => route.fulfill({ status: 500, json: { error: 'it broke' } })),
        );
        await page.goto(`${path}#token=${system.adminToken}`);
        await page.getByRole('heading', { level: 1 }).waitFor();
        await page.getByRole('status', { name: 'Loading' }).first().waitFor();
        fail();
        await sees(page.getByRole('alert'), 'It broke');
        await page.unrouteAll({ behavior: 'wait' });
        // A page that polls may be quicker than the click.
        await page.evaluate(() => document.querySelector('[role=alert] button')?.click());
        await sees(page, text);
      }
    });

    it.each([
      ['light', 1440],
      ['dark', 390],
    ])('has nothing serious for axe, and fits, in the %s theme at %d pixels', async (colorScheme, width) => {
      const page = await visit('/', { token: '', colorScheme, viewport: { width, height: 900 } });
      const check = async (where) => {
        expect(await barriers(page), where).toEqual([]);
        expect(await page.evaluate(() => document.documentElement.scrollWidth), where).toBeLessThanOrEqual(width);
      };
      await page.getByLabel('Token').fill(system.adminToken);
      await check('sign in');
      await press(page, 'Sign in');
      await sees(page, 'Control plane');
      for (const [path, text] of pages) {
        await page.goto(path);
        await page.getByRole('main').getByText(text).first().waitFor({ state: 'attached' });
        await page.getByRole('status', { name: 'Loading' }).first().waitFor({ state: 'detached' });
        await check(path);
      }
      await page.getByRole('button', { name: /^Search/ }).click();
      await page.keyboard.type('docker.create');
      await check('the command bar');
      await page.keyboard.press('Enter');
      await press(page, 'Target, conditions and rollout');
      await check('a form');
    });

    it('says when the controller is away, and recovers by itself when it is back', async () => {
      const expected = /net::ERR_|503/;
      const open = await Promise.all(pages.map(([path]) => visit(path, { expected })));
      await Promise.all(open.map((page, at) => sees(page, pages[at][1])));
      // These two move to another page during the outage. Configure has a script of its own to fetch.
      const [late, lazy] = await Promise.all([0, 1].map(() => visit('/roles', { expected })));
      await Promise.all([late, lazy].map((page) => sees(page, 'Your token')));

      await system.controller.stop('SIGKILL');
      await late.getByRole('link', { name: 'Jobs' }).click();
      await lazy.getByRole('link', { name: 'Configure' }).click();
      await sees(late, 'This could not be loaded');
      await Promise.all(open.map((page) => sees(page, 'The controller does not answer')));
      await Promise.all(open.map((page, at) => sees(page, pages[at][1])));

      system.controller.start();
      await system.ready();
      await system.client.uptime.get('web-01');
      await Promise.all([late, open[0], open[3]].map((page) => sees(page, 'node.uptime.get')));
      await sees(lazy, 'checks');
      for (const [at, page] of open.entries()) {
        await page.getByText('Reconnecting').waitFor({ state: 'detached' });
        await sees(page, pages[at][1]);
      }
    });
  });
});
