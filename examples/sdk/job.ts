// Submits a job without waiting, then follows it.
import { client } from './setup.ts';

const { job_id } = await client.uptime.get('_all', { async: true });
for await (const event of client.job.events({ id: job_id })) {
  if (event.type === 'host') console.log(event.hostname, event.state);
}
console.log((await client.job.get({ id: job_id })).status);
