// By default the first failure stops the plan. A job started with `cancellable` ends on its hosts too.
import { cancellable, Plan } from 'osapi/orchestrator';
import { client, show, target } from './setup.ts';

const plan = new Plan(client);
const slow = plan.task('slow', (context) =>
  client.command.exec(target, { command: 'sleep', args: ['200'], timeout: 300 }, cancellable(context)),
);
plan.task('broken', () => client.command.exec(target, { command: 'false' }));
plan.task('later', () => client.uptime.get(target)).dependsOn(slow);

show(await plan.run());
