// Shows the load averages.
import { client } from './setup.ts';

const { results } = await client.load.get('_all');
for (const { hostname, error, load_average } of results) console.log(hostname, error || load_average);
