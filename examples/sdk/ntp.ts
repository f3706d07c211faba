// Shows whose clock is synchronized.
import { client } from './setup.ts';

const { results } = await client.ntp.get('_all');
for (const { hostname, error, synchronized, offset } of results)
  console.log(hostname, error || { synchronized, offset });
