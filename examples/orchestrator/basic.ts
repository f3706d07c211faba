// Two tasks run at the same time, and a third reads their typed results.
import { Plan } from 'osapi/orchestrator';
import { client, show, target } from './setup.ts';

const plan = new Plan(client);
const memory = plan.task('memory', ({ client, signal }) => client.memory.get(target, { signal }));
const uptime = plan.task('uptime', ({ client, signal }) => client.uptime.get(target, { signal }));
plan
  .task('summary', ({ results }) => {
    for (const { hostname, data } of results.get(memory).hosts)
      console.log(`${hostname} has ${data.memory?.total} bytes`);
    for (const { hostname, data } of results.get(uptime).hosts) console.log(`${hostname} is up for ${data.uptime}`);
  })
  .dependsOn(memory, uptime);

plan.validate();
console.log(plan.explain());
show(await plan.run());
