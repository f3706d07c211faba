// Plans a system group.
import { client, showPlan } from './setup.ts';

showPlan(await client.group.create('_all', { name: 'deploy', system: true }, { dry_run: true }));
