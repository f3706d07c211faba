// Under `continue`, a failure skips its dependents, but one with a guard is still asked.
import { Plan } from 'osapi/orchestrator';
import { client, show, target } from './setup.ts';

const shell = (command: string) => () => client.command.shell(target, { command });

const plan = new Plan(client, { onError: 'continue' });
const migrate = plan.task('migrate', shell('exit 3'));
plan.task('announce', shell('echo migrated')).dependsOn(migrate);
plan.task('roll back', shell('echo rolled back')).dependsOn(migrate).onlyIfFailed();

show(await plan.run());
