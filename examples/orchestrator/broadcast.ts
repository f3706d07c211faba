// One task asks every host, and maps each answer to its own data and verdict.
import { collectionResult, Plan } from 'osapi/orchestrator';
import { client, show } from './setup.ts';

const plan = new Plan(client);
const kernels = plan.task('kernels', async () =>
  collectionResult(await client.command.exec('_all', { command: 'uname', args: ['-r'] }), ({ stdout }) => ({
    // A command always reports a change, but this one only reads.
    changed: false,
    data: stdout?.trim(),
  })),
);

const report = await plan.run();
for (const { hostname, data, error } of report.results.get(kernels).hosts) console.log(`${hostname}: ${error || data}`);
show(report);
