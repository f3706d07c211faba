// Uploads a template, deploys it, and verifies it. Takes the destination as a second argument.
import { collectionResult, Plan } from 'osapi/orchestrator';
import { client, show, target } from './setup.ts';

const path = process.argv[3] ?? '/tmp/osapi-example.txt';

const plan = new Plan(client);
const upload = plan.task('upload', () =>
  client.file.upload({ name: 'greeting', file: 'Hello from {{ .Hostname }}\n', content_type: 'template' }),
);
const deploy = plan
  .task('deploy', () => client.file.deploy(target, { object_name: 'greeting', path, mode: '0644' }))
  .dependsOn(upload);
plan
  .task('verify', async ({ results }) => {
    const deployed = results.get(deploy).hosts.map(({ hostname }) => hostname);
    return collectionResult(await client.file.status(deployed.join(','), { path }), ({ sync }) => ({
      error: sync && sync !== 'in-sync' ? `the file is ${sync}` : undefined,
    }));
  })
  .dependsOn(deploy);

show(await plan.run());
