// Steps that tests of jobs share.
import type { JobView } from '../../src/catalog/endpoints/job.ts';
import { eventually } from './program.ts';
import type { System } from './system.ts';

/** Submits a script, and gives the job's id. */
export async function startScript({ client }: System, target: string, command: string, options = {}): Promise<string> {
  return (await client.command.shell(target, { command, timeout: 120 }, { ...options, async: true })).job_id;
}

export function jobEnd({ client }: System, id: string): Promise<JobView> {
  return eventually(async () => {
    const job = await client.job.get({ id });
    if (['submitted', 'processing'].includes(job.status)) throw new Error(`still open: ${JSON.stringify(job)}`);
    return job;
  });
}

/** A host takes its jobs in order, so once it has run a new one, whatever it was going to run has begun. */
export async function caughtUp({ client }: System, target: string): Promise<void> {
  await eventually(async () => {
    const { results } = await client.command.exec(target, { command: 'true' });
    return results.every(({ status }) => status === 'ok');
  });
}
