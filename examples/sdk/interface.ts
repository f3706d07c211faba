// Lists the network interfaces.
import { client } from './setup.ts';

const { results } = await client.interface.list('_all');
for (const { hostname, interfaces = [] } of results) {
  for (const { name, addresses } of interfaces) console.log(hostname, name, addresses);
}
