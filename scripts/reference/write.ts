// Writes docs/reference. With --check it writes nothing, and fails if a page is out of date or a link is broken.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { openApiDocument } from '../../src/catalog/openapi.ts';
import { apiPage } from './api-page.ts';
import { cliPage } from './cli-page.ts';
import { configurationPage } from './configuration-page.ts';
import { brokenLinks } from './links.ts';
import { stackSchema } from './stack-schema.ts';

const root = join(import.meta.dirname, '../..');
const folder = join(root, 'docs/reference');
const pages = Object.entries({
  'api.md': apiPage(),
  'cli.md': await cliPage(),
  'configuration.md': configurationPage(),
  'openapi.json': `${JSON.stringify(openApiDocument(), null, 2)}\n`,
  'stack.schema.json': `${JSON.stringify(stackSchema(), null, 2)}\n`,
});

function isCurrent(path: string, text: string): boolean {
  return existsSync(path) && readFileSync(path, 'utf8') === text;
}

if (parseArgs({ options: { check: { type: 'boolean' } } }).values.check) {
  const stale = pages.filter(([name, text]) => !isCurrent(join(folder, name), text));
  const faults = [
    ...stale.map(([name]) => `docs/reference/${name} is out of date: run npm run docs`),
    ...brokenLinks(root),
  ];
  for (const fault of faults) console.error(fault);
  process.exitCode = faults.length ? 1 : 0;
} else {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of pages) writeFileSync(join(folder, name), text);
}
