// Lists the packages that have a newer version.
import { client } from './setup.ts';

const { results } = await client.package.listUpdates('_all');
for (const { hostname, updates = [] } of results) {
  for (const { name, new_version } of updates) console.log(hostname, name, new_version);
}
