// Shows each host's labels. Checking `status` tells TypeScript that the operation's fields are there.
import { client } from './setup.ts';

const { results } = await client.hostname.get('_all');
for (const result of results) {
  if (result.status === 'ok') console.log(result.hostname, Object.entries(result.labels));
  else console.error(result.hostname, result.status, result.error);
}
