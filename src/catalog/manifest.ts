// The whole catalog as plain data. The build replaces this module with its value (scripts/manifest-plugin.ts).
import { type Definition, entriesOf } from './definition.ts';
import { describe, describeFields } from './describe.ts';
import type { Manifest } from './description.ts';
import { endpoints } from './endpoints.ts';
import { jobOptions } from './job-shapes.ts';
import { operations } from './operations.ts';

export const manifest: Manifest = {
  definitions: [...entriesOf<Definition>(operations), ...entriesOf<Definition>(endpoints)].map(describe),
  jobOptions: describeFields(jobOptions, () => 'query'),
};
