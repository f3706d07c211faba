// A task is tried again, with a pause that doubles. Hooks tell what goes on.
import { Plan } from 'osapi/orchestrator';
import { client, show, target } from './setup.ts';

const plan = new Plan(client, {
  hooks: {
    beforePlan: (levels) => console.log(`levels: ${levels.length}`),
    beforeLevel: (level, tasks) => console.log(`level ${level}: ${tasks.map(({ name }) => name).join(', ')}`),
    beforeTask: (task) => console.log(`starting ${task.name}`),
    onRetry: (task, attempt) => console.log(`try ${attempt} of ${task.name} failed`),
    onSkip: (task, reason) => console.log(`skipping ${task.name}: ${reason}`),
    afterTask: (task, result) => console.log(`${task.name} took ${Math.round(result.durationMs)} ms`),
    afterLevel: (level) => console.log(`level ${level} has ended`),
    afterPlan: show,
  },
});

let tries = 0;
const flaky = plan
  .task('flaky', () => client.command.exec(target, { command: 'test', args: [String(++tries), '-ge', '3'] }))
  .onError({ retry: 5, backoff: { initialMs: 100, maxMs: 2000 } });
plan
  .task('alert', () => {})
  .dependsOn(flaky)
  .onlyIfFailed();

await plan.run();
