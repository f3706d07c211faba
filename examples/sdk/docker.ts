// Lists the running containers. A host without Docker is skipped.
import { client } from './setup.ts';

const { results } = await client.docker.list('_all', { state: 'running' });
for (const { hostname, containers = [] } of results) {
  for (const { name, image } of containers) console.log(hostname, name, image);
}
