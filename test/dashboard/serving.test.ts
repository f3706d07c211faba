import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith } from '../harness/needs.ts';
import { projectRoot } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';
import { barriers, sees, settles, useBrowser } from './browser.ts';

const system = useSystem();
const get = (path, init?) => fetch(system.url + path, init);
const built = join(projectRoot, 'dist/ui');
const script = () => `/${/assets\/index-[^"]+\.js/.exec(readFileSync(join(built, 'index.html'), 'utf8'))[0]}`;

it.each(['/', '/configure', '/agents/web-01.example.com', '/admin/enrollment?x=1', '/healthy', '/cli.cjs'])(
  'answers %s with the page, under a strict policy',
  async (path) => {
    const response = await get(path);
    expect(await response.text()).toBe(readFileSync(join(built, 'index.html'), 'utf8'));
    expect(response.headers.get('cache-control')).toBe('no-cache');
    const policy = response.headers.get('content-security-policy');
    expect(policy).toMatch(/^default-src 'none'; .*frame-ancestors 'none'/);
    expect(policy).not.toMatch(/unsafe|\*|:/);
  },
);

it.each([
  'GET /api',
  'GET /api/nothing',
  'GET /health/nothing',
  'GET /assets/old.js',
  'GET /assets/..%2F..%2Fcli.cjs',
  'POST /configure',
])('answers %s with a 404 in JSON', async (request) => {
  const [method, path] = request.split(' ');
  const response = await get(path, { method });
  expect([response.status, await response.json()]).toEqual([404, { error: expect.any(String) }]);
});

it.each([
  ['gzip, br', 'gzip'],
  ['identity', null],
  ['gzip;q=0', null],
])('sends a script to a client that accepts %s as %s', async (accepted, encoding) => {
  const response = await get(script(), { headers: { 'accept-encoding': accepted } });
  expect(response.headers.get('content-encoding')).toBe(encoding);
  expect(response.headers.get('cache-control')).toContain('immutable');
  expect(await response.text()).toBe(readFileSync(join(built, script()), 'utf8'));
});

it("builds without the development server's token", async () => {
  process.env.OSAPI_BEARER_TOKEN = 'a-secret';
  const { default: configure } = await import('../../ui/vite.config.ts');
  delete process.env.OSAPI_BEARER_TOKEN;
  expect(JSON.stringify(configure({ command: 'serve' }).define)).toContain('a-secret');
  expect(JSON.stringify(configure({ command: 'build' }).define)).not.toContain('a-secret');
});

it('styles with theme tokens, and no raw colour or arbitrary size', () => {
  const folder = join(projectRoot, 'ui/src');
  const sources = readdirSync(folder, { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  const raw = /#[\da-f]{6}\b|\b(rgb|hsl|oklch)\(|\w-\[[^\]]+\]/;
  expect(sources.length).toBeGreaterThan(50);
  expect(sources.filter((name) => raw.test(readFileSync(join(folder, name), 'utf8')))).toEqual([]);
});

describeWith('chromium', 'in a browser', () => {
  const visit = useBrowser(system);

  it('loads under 250 KB of script for the first page', async () => {
    const page = await visit('/');
    await sees(page, 'No agents yet');
    const sizes = await page.evaluate(() =>
      performance
        .getEntriesByType('resource')
        .flatMap((entry) => (entry.name.endsWith('.js') ? entry.encodedBodySize : [])),
    );
    expect(Math.min(...sizes)).toBeGreaterThan(0);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(250_000);
  });

  it('shows every route of the API at /api/docs, with no token', async () => {
    const { paths } = await (await get('/api/openapi.json')).json();
    const routes = Object.values(paths).flatMap(Object.values);
    const page = await visit('/api/docs', { token: '' });
    await sees(page, 'API reference');
    await page.evaluate(() => {
      for (const details of document.querySelectorAll('details')) details.open = true;
    });
    await settles(() => page.locator('pre', { hasText: 'curl' }).count()).toBe(routes.length);

    await page.getByLabel('Search routes').fill('post sysctl');
    const found = page.locator('details');
    await sees(found, `curl -X POST ${system.url}/api/node/HOSTNAME/sysctl`);
    await sees(found, `-d '{"key":"KEY","value":"VALUE"}'`);
    await sees(found, 'sysctl:write');
    await sees(found, 'dry_run');
    expect(await found.count()).toBe(1);
    expect(await barriers(page)).toEqual([]);
  });
});

it('serves only the API when controller.ui.enabled is false', async () => {
  await system.restartController({ 'controller.ui.enabled': false });
  const statuses = await Promise.all(
    ['/', script(), '/api/docs', '/api/openapi.json'].map(async (path) => (await get(path)).status),
  );
  expect(statuses).toEqual([404, 404, 404, 200]);
});
