// Stores a template, and plans to deploy it.
import { client, showPlan } from './setup.ts';

await client.file.upload({ name: 'example-motd', content_type: 'template', file: 'Welcome to {{ .Hostname }}\n' });
showPlan(
  await client.file.deploy('_all', { object_name: 'example-motd', path: '/etc/motd', mode: '0644' }, { dry_run: true }),
);
