// What the examples share. Those that would change a host are dry runs: take `dry_run` out to make the change.
import { Client, type JobReply } from 'osapi/sdk';

export const client: Client = new Client({
  url: process.env.OSAPI_URL ?? 'http://127.0.0.1:8080',
  token: process.env.OSAPI_TOKEN,
});

export function showPlan({ results }: JobReply): void {
  for (const { hostname, error, changed, changes = [] } of results) {
    console.log(`${hostname}: ${error || (changed ? 'would change' : 'is as wanted')}`);
    for (const { description, diff = '' } of changes) console.log(`${description}\n${diff}`.trimEnd());
  }
}
