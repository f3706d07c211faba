import { within } from '../../async/timing.ts';
import { iso } from '../../broker/clock.ts';
import type { ResultOf } from '../../catalog/definition.ts';
import type { jobEndpoints } from '../../catalog/endpoints/job.ts';
import { FORMAT } from '../../jobs/records.ts';
import { demand } from '../access.ts';
import type { Call, Handlers } from '../call.ts';
import { eventsOf } from '../jobs/following.ts';
import { listJobs } from '../jobs/listing.ts';
import type { Run } from '../jobs/run.ts';
import { operationNamed, submit } from '../jobs/submit.ts';
import { fullView, mayReadData, maySee } from '../jobs/views.ts';
import { Refusal } from '../refusal.ts';

/** How long a cancellation's answer waits for the job to end. */
const CANCEL_MS = 5000;

async function find(id: string, { services, caller, entry }: Call): Promise<Run> {
  const run = await services.tracker.find(id.toLowerCase());
  if (
    !run ||
    !maySee(
      caller,
      services.roster,
      run.job.hosts.map(({ machine_id }) => machine_id),
    )
  ) {
    throw new Refusal(404, `there is no job ${id}`);
  }
  Object.assign(entry, { job_id: run.job.id, target: run.job.target.slice(0, 512) });
  return run;
}

/** To act on a job takes the permission of its operation too. */
async function findOwn(id: string, call: Call): Promise<Run> {
  const run = await find(id, call);
  demand(call.caller, operationNamed(run.job.operation).permission);
  return run;
}

function accepted({ job, status }: Run, { services }: Call): ResultOf<typeof jobEndpoints.job.add> {
  return {
    job_id: job.id,
    status,
    revision: services.tracker.index.get(job.id)?.revision ?? 0,
    timestamp: iso(job.created_at),
  };
}

export const jobHandlers: Handlers<typeof jobEndpoints> = {
  job: {
    add: async ({ operation, target, data, ...options }, call) =>
      accepted(await submit(call, { operation, target, data, options }), call),
    list: (query, { services, caller }) => listJobs(services, caller, query),
    async get({ id }, call) {
      const run = await find(id, call);
      // The recorded status outlasts the results, but can also be here a moment before them.
      const recorded = run.over ? call.services.tracker.index.get(run.job.id)?.status : undefined;
      return fullView(call.caller, run, recorded ?? run.status);
    },
    async events({ id }, call) {
      const { caller, services, reply } = call;
      const own = (await services.tracker.find(id.toLowerCase()))?.job;
      if (own?.user !== caller.subject || !mayReadData(caller, own)) demand(caller, 'job:read');
      const run = await find(id, call);
      return eventsOf(services, run, mayReadData(caller, run.job), () => reply.raw.destroyed);
    },
    async cancel({ id }, call) {
      const run = await findOwn(id, call);
      const job_id = run.job.id;
      if (run.over) return { job_id, status: run.status, message: `job ${job_id} had already ended` };
      const { link, tracker } = call.services;
      await tracker.index.watch.seen(
        await link.require().jobs.put(`cancel.${job_id}`, { v: FORMAT, user: call.caller.subject }),
      );
      await within(CANCEL_MS, run.ended.promise);
      const rest = run.over ? '' : '; what has started is being ended';
      return { job_id, status: run.status, message: `job ${job_id} is cancelled${rest}` };
    },
    async retry({ id, target_hostname }, call) {
      const { operation, target, data, options } = (await findOwn(id, call)).job;
      return accepted(await submit(call, { operation, target: target_hostname ?? target, data, options }), call);
    },
    async delete({ id }, call) {
      const run = await findOwn(id, call);
      const { link, tracker } = call.services;
      const { jobs, responses } = link.require();
      if (!run.over) throw new Refusal(409, `job ${id} has not ended: cancel it first`);
      await jobs.delete(`job.${run.job.id}`);
      // The claims stay until they expire: they are what keeps a late notification from running.
      const kinds = ['result', 'late', 'checkpoint'].flatMap((kind) => [kind, `${kind}.>`]);
      await Promise.all([
        jobs.purge(`job.${run.job.id}.>`),
        jobs.purge(`end.${run.job.id}.*`),
        ...kinds.map((kind) => responses.purge(`${run.job.id}.*.${kind}`)),
      ]);
      tracker.index.remove(run.job.id);
      return {};
    },
  },
};
