// Plans a nightly script.
import { client, showPlan } from './setup.ts';

await client.file.upload({ name: 'example-trim.sh', file: '#!/bin/sh\nfstrim --all\n' });
showPlan(
  await client.cron.create('_all', { name: 'trim', object: 'example-trim.sh', interval: 'daily' }, { dry_run: true }),
);
