// Shows the distributions.
import { client } from './setup.ts';

const { results } = await client.os.get('_all');
for (const { hostname, error, os_info } of results) console.log(hostname, error || os_info);
