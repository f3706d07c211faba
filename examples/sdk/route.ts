// Plans a static route.
import { client, showPlan } from './setup.ts';

const routes = [{ to: '198.51.100.0/24', via: '192.0.2.1' }];
showPlan(await client.route.create('_all', { interface_name: 'eth0', routes }, { dry_run: true }));
