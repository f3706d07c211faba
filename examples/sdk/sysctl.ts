// Plans a kernel parameter.
import { client, showPlan } from './setup.ts';

showPlan(await client.sysctl.create('_all', { key: 'net.core.somaxconn', value: '8192' }, { dry_run: true }));
