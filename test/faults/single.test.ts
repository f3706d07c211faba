import { afterAll, beforeAll } from 'vitest';
import { describeWith } from '../harness/needs.ts';
import { keepsItsPromises } from './promises.ts';
import { Site } from './site.ts';

describeWith('hosts', 'one broker and one controller', () => {
  const site = new Site();
  beforeAll(() => site.startSingle());
  afterAll(() => site.close());

  keepsItsPromises(site);
});
