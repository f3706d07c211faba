// Lists the hosts, with the conditions that hold on each.
import { client } from './setup.ts';

const { agents } = await client.agent.list();
for (const { hostname, status, conditions } of agents) {
  console.log(hostname, status, ...conditions.filter((condition) => condition.status).map(({ type }) => type));
}
