import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** A folder outside the checkout that lasts for the enclosing `describe`, or the file. */
export function useFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'osapi-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
