// Real Chromium on a system's dashboard. A test fails if any of its pages writes an error to the console.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, vi } from 'vitest';
import type { System } from '../harness/system.ts';

const PATIENCE_MS = 30_000;

export interface Visit extends BrowserContextOptions {
  /** Default: the admin's. Empty for nobody's. */
  token?: string;
  /** Errors that the test brings about itself. */
  expected?: RegExp;
  /** Runs before the first request. */
  prepare?(page: Page): Promise<unknown>;
}

export function launchChromium(): Promise<Browser> {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath });
}

export function useBrowser(system: System): (path: string, visit?: Visit) => Promise<Page> {
  vi.setConfig({ testTimeout: 180_000 });
  let browser: Browser;
  const complaints: string[] = [];

  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterEach(async ({ task }) => {
    const heard = complaints.splice(0);
    for (const page of task.result?.state === 'fail' ? browser.contexts().flatMap((context) => context.pages()) : [])
      console.error(
        `${page.url()} showed:\n${(await page.locator('body').innerText()).replace(/\s+/g, ' ').slice(0, 3000)}`,
      );
    await Promise.all(browser.contexts().map((context) => context.close()));
    complaints.length = 0;
    expect(heard).toEqual([]);
  });
  afterAll(() => browser?.close());

  return async (path, { token = system.adminToken, expected, prepare, ...options } = {}) => {
    const defaults = { baseURL: system.url, viewport: { width: 1440, height: 900 }, reducedMotion: 'reduce' } as const;
    const page = await (await browser.newContext({ ...defaults, ...options })).newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    page.on('pageerror', (error) => complaints.push(String(error.stack)));
    page.on('console', (message) => {
      const text = `${message.text()} (${message.location().url})`;
      if (['error', 'warning'].includes(message.type()) && !expected?.test(text)) complaints.push(text);
    });
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== system.url) complaints.push(`a request to ${request.url()}`);
    });
    await prepare?.(page);
    await page.goto(token ? `${path}#token=${token}` : path);
    return page;
  };
}

/** Waits until the text is in view somewhere inside. */
export function sees(within: Page | Locator, text: string | RegExp): Promise<void> {
  return within.getByText(text).filter({ visible: true }).first().waitFor();
}

export function press(within: Page | Locator, name: string): Promise<void> {
  return within.getByRole('button', { name, exact: true }).click();
}

/** Picks from the page's "More actions" menu. */
export async function choose(page: Page, item: string): Promise<void> {
  await press(page, 'More actions');
  await page.getByRole('menuitem', { name: item }).click();
}

/** `expect`, tried until it holds. */
export function settles<T>(read: () => T): ReturnType<typeof expect.poll<T>> {
  return expect.poll(read, { timeout: PATIENCE_MS });
}

/** The first column of a table, as far as it is drawn. */
export function firstCells(page: Page, table: string): Promise<string[]> {
  return page.locator(`table[aria-label="${table}"] td:first-child`).allInnerTexts();
}

/** The text of the file that an action downloads. */
export async function downloaded(page: Page, action: () => Promise<void>): Promise<string> {
  const [download] = await Promise.all([page.waitForEvent('download'), action()]);
  return readFileSync(await download.path(), 'utf8');
}

/** Adds a block on the Configure page, and gives its card. */
export async function addBlock(page: Page, operation: string): Promise<Locator> {
  const cards = page.locator('section[id^=block-]');
  const search = page.locator('aside input');
  await search.fill(operation);
  const before = await cards.count();
  await search.press('Enter');
  // The focus moves into the new block.
  await cards.nth(before).locator(':focus').waitFor();
  return cards.nth(before);
}

/** What axe finds serious or critical. */
export async function barriers(page: Page): Promise<string[]> {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  const { violations }: axe.AxeResults = await page.evaluate(
    'axe.run({ resultTypes: ["violations"], preload: false })',
  );
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`));
}
