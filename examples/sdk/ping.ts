// Pings an address from every host.
import { client } from './setup.ts';

const { results } = await client.ping.do('_all', { address: '127.0.0.1' });
for (const { hostname, error, avg_rtt } of results) console.log(hostname, error || avg_rtt);
