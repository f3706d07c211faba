// Finds the processes that hold more than a tenth of the memory.
import { client } from './setup.ts';

const { results } = await client.process.list('_all');
for (const { hostname, processes = [] } of results) {
  for (const { pid, name, mem_percent } of processes) if (mem_percent > 10) console.log(hostname, pid, name);
}
