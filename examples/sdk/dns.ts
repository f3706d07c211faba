// Plans the name servers of each host's primary interface.
import { client, showPlan } from './setup.ts';

showPlan(
  await client.dns.update(
    '_all',
    { interface_name: '@fact.interface.primary', servers: ['192.0.2.53'] },
    { dry_run: true },
  ),
);
