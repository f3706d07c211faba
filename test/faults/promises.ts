// The test that one broker and a cluster both have to pass.
import { expect, it } from 'vitest';
import type { Site } from './site.ts';
import { sizeOfRun, storm } from './storm.ts';

export function keepsItsPromises(site: Site): void {
  const size = sizeOfRun();
  it(
    'runs no command twice, reports each truly, and ends every job, through kills, pauses and cut links',
    async ({ onTestFailed }) => {
      onTestFailed(() => console.error(site.logs()));
      const { wrongs, ...figures } = await storm(site, size);
      console.log(JSON.stringify({ seed: size.seed, ...figures }));
      expect(wrongs).toEqual([]);
      expect(figures.results.ok).toBeGreaterThan(size.commands / 4);
      expect(Object.keys(figures.results).length, 'some job must have been hit').toBeGreaterThan(1);
    },
    300_000 + size.faults * 10_000 + size.commands * 200,
  );
}
