// Lists jobs from the index, reading only those on the page.
import { mapLimited } from '../../async/timing.ts';
import type { ParsedInputOf, ResultOf } from '../../catalog/definition.ts';
import type { JobView, jobEndpoints } from '../../catalog/endpoints/job.ts';
import { type JobStatus, jobStatus } from '../../catalog/job-shapes.ts';
import { summaryOf } from '../../jobs/progress.ts';
import type { Job, JobEnd } from '../../jobs/records.ts';
import type { Caller } from '../access.ts';
import type { Services } from '../services.ts';
import type { Indexed } from './job-index.ts';
import { maySee, summaryView } from './views.ts';

type List = typeof jobEndpoints.job.list;

/** Only a job's record says which hosts it is for, so a limited token's list covers this many of the newest. */
const SEARCHED = 1000;
const hostsOf = new WeakMap<Indexed, string[]>();

function statusOf({ tracker }: Services, { id, status }: Indexed): JobStatus {
  return status ?? tracker.driver(id)?.run.status ?? 'submitted';
}

function tally(
  services: Services,
  entries: Iterable<Indexed>,
  known: Partial<Record<JobStatus, number>> = {},
): Record<JobStatus, number> {
  const counts = Object.fromEntries(jobStatus.options.map((status) => [status, known[status] ?? 0])) as Record<
    JobStatus,
    number
  >;
  for (const entry of entries) counts[statusOf(services, entry)]++;
  return counts;
}

export function countJobs(services: Services): Record<JobStatus, number> {
  return tally(services, services.tracker.index.open, services.tracker.index.counts);
}

function take<T>(items: Iterable<T>, count: number, keep: (item: T) => boolean = () => true): T[] {
  const taken: T[] = [];
  for (const item of items) if (keep(item) && taken.push(item) >= count) break;
  return taken;
}

async function visibleTo({ tracker, link, roster }: Services, caller: Caller): Promise<Indexed[]> {
  const newest = take(tracker.index.newestFirst(), SEARCHED);
  await mapLimited(
    newest.filter((entry) => !hostsOf.has(entry)),
    32,
    async (entry) => {
      const job = (await link.require().jobs.get<Job>(`job.${entry.id}`))?.value;
      if (job)
        hostsOf.set(
          entry,
          job.hosts.map(({ machine_id }) => machine_id),
        );
    },
  );
  return newest.filter((entry) => maySee(caller, roster, hostsOf.get(entry) ?? ['']));
}

async function viewOf(services: Services, caller: Caller, entry: Indexed): Promise<JobView | undefined> {
  const status = statusOf(services, entry);
  const run = services.tracker.driver(entry.id)?.run;
  if (run) return summaryView(caller, run.job, status, { ended_at: services.clock.now(), ...summaryOf(run.hosts) });
  const { jobs } = services.link.require();
  const [job, end] = await Promise.all([
    jobs.get<Job>(`job.${entry.id}`),
    jobs.get<JobEnd>(`end.${entry.id}.${status}`),
  ]);
  return job?.value && summaryView(caller, job.value, status, end?.value);
}

export async function listJobs(
  services: Services,
  caller: Caller,
  { status, limit, offset }: ParsedInputOf<List>,
): Promise<ResultOf<List>> {
  const visible = caller.target === undefined ? undefined : await visibleTo(services, caller);
  const status_counts = visible ? tally(services, visible) : countJobs(services);
  const total_items = status ? status_counts[status] : Object.values(status_counts).reduce((sum, count) => sum + count);
  const wanted = (entry: Indexed): boolean => !status || statusOf(services, entry) === status;
  const page =
    offset < total_items
      ? take(visible ?? services.tracker.index.newestFirst(), Math.min(total_items, offset + limit), wanted).slice(
          offset,
        )
      : [];
  const views = await Promise.all(page.map((entry) => viewOf(services, caller, entry)));
  return { total_items, status_counts, items: views.filter((view) => view !== undefined) };
}
