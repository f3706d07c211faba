// Plans a restart, two hosts at a time.
import { client, showPlan } from './setup.ts';

showPlan(await client.service.restart('_all', { name: 'nginx' }, { batch: 2, dry_run: true }));
