// Plans an account.
import { client, showPlan } from './setup.ts';

showPlan(await client.user.create('_all', { name: 'deploy', shell: '/bin/bash' }, { dry_run: true }));
