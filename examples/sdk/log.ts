// Prints the last hour's errors.
import { client } from './setup.ts';

const { results } = await client.log.query('_all', { since: '1h', priority: 'err' });
for (const { hostname, entries = [] } of results) {
  for (const { timestamp, message } of entries) console.log(hostname, timestamp, message);
}
