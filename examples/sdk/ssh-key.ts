// Lists the keys that can log in as root.
import { client } from './setup.ts';

const { results } = await client.sshKey.list('_all', { name: 'root' });
for (const { hostname, keys = [] } of results) {
  for (const { fingerprint, comment } of keys) console.log(hostname, fingerprint, comment);
}
