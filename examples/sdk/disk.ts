// Finds the disks that are nearly full.
import { client } from './setup.ts';

const { results } = await client.disk.get('_all');
for (const { hostname, disks = [] } of results) {
  for (const { name, used_percent } of disks) if (used_percent > 80) console.log(hostname, name, `${used_percent}%`);
}
