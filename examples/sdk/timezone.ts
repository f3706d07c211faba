// Plans one timezone for every host.
import { client, showPlan } from './setup.ts';

showPlan(await client.timezone.update('_all', { timezone: 'Etc/UTC' }, { dry_run: true }));
