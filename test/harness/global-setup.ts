// Vitest runs this once, ahead of the suites, whose time limits do not allow for building the test host image.
import { missing } from './needs.ts';
import { ensureImage } from './test-host/image.ts';

export async function setup(): Promise<void> {
  if (missing('hosts')) return;
  const notice = setTimeout(() => console.error('Building the test host image, which is kept for later runs...'), 1000);
  await ensureImage().finally(() => clearTimeout(notice));
}
