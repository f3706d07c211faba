// A container's life: pull, create, look inside, stop, remove. Takes a hostname, then the image.
import { Plan } from 'osapi/orchestrator';
import { client, show, target } from './setup.ts';

const image = process.argv[3] ?? 'nginx:alpine';
const id = 'osapi-example';
// With `_any`, each call could land on another host.
const host = (await client.hostname.get(target)).results.map(({ hostname }) => hostname).join(',');

const plan = new Plan(client, { onError: 'continue' });
const pull = plan.task('pull', () => client.docker.pull(host, { image }));
const create = plan.task('create', () => client.docker.create(host, { image, name: id })).dependsOn(pull);
const inspect = plan.task('inspect', () => client.docker.inspect(host, { id })).dependsOn(create);
const exec = plan.task('exec', () => client.docker.exec(host, { id, command: ['hostname'] })).dependsOn(create);
const stop = plan.task('stop', () => client.docker.stop(host, { id })).dependsOn(inspect, exec);
// With a guard, the task cleans up even after a failure above.
plan
  .task('remove', () => client.docker.remove(host, { id, force: true }))
  .dependsOn(stop)
  .when((results) => results.get(create).changed, 'this run created no container');

show(await plan.run());
