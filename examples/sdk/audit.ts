// Streams the audit log, and prints the refusals.
import { client } from './setup.ts';

for await (const { timestamp, user, path, response_code } of client.audit.export()) {
  if (response_code === 401 || response_code === 403) console.log(timestamp, user || 'nobody', path);
}
