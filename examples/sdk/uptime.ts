// Shows the time since boot.
import { client } from './setup.ts';

const { results } = await client.uptime.get('_all');
for (const { hostname, error, uptime } of results) console.log(hostname, error || uptime);
