// Shows the memory, in bytes.
import { client } from './setup.ts';

const { results } = await client.memory.get('_all');
for (const { hostname, error, memory } of results) console.log(hostname, error || memory);
