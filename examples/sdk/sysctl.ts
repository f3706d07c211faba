// Plans a kernel parameter.
import { client, showPlan } from './setup.ts';

showPlan(await client.sysctl.create('_all', { key: 'vm.swappiness', value: '10' }, { dry_run: true }));
