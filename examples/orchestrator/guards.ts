// A task can wait for a change, or for any condition on earlier results.
import { Plan } from 'osapi/orchestrator';
import { client, show, target } from './setup.ts';

const plan = new Plan(client);
const os = plan.task('os', () => client.os.get(target));
const command = plan.task('command', () => client.command.exec(target, { command: 'true' }));

plan
  .task('after a query', () => {})
  .dependsOn(os)
  .onlyIfChanged();
plan
  .task('after a command', () => {})
  .dependsOn(command)
  .onlyIfChanged();
plan
  .task('for Gentoo', () => {})
  .dependsOn(os)
  .when(
    (results) => results.get(os).hosts.some(({ data }) => data.os_info?.distribution === 'Gentoo'),
    'no host runs Gentoo',
  );

show(await plan.run());
