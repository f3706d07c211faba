// Lists jobs from the index, reading only those on the page.
import { mapLimited } from '../../async/timing.ts';
import type { ParsedInputOf, ResultOf } from '../../catalog/definition.ts';
import type { JobView, jobEndpoints } from '../../catalog/endpoints/job.ts';
import { type JobStatus, jobStatus } from '../../catalog/job-shapes.ts';
import { summaryOf } from '../../jobs/progress.ts';
import type { Job, JobEnd } from '../../jobs/records.ts';
import type { Caller } from '../access.ts';
import type { Services } from '../services.ts';
import type { JobRow } from './job-rows.ts';
import { maySee, summaryView } from './views.ts';

type List = typeof jobEndpoints.job.list;

/** Only a job's record says which hosts it is for, so a limited token's list covers this many of the newest. */
const SEARCHED = 1000;
/** The hosts of those, by revision and id. */
let hostsOf = new Map<string, string[]>();

function statusOf({ tracker }: Services, { id, status }: JobRow): JobStatus {
  return status ?? tracker.driver(id)?.run.status ?? 'submitted';
}

function tally(
  services: Services,
  entries: Iterable<JobRow>,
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
  return tally(services, services.tracker.index.open.values(), services.tracker.index.counts);
}

function take<T>(items: Iterable<T>, count: number, keep: (item: T) => boolean = () => true): T[] {
  const taken: T[] = [];
  for (const item of items) if (keep(item) && taken.push(item) >= count) break;
  return taken;
}

async function visibleTo({ tracker, link, roster }: Services, caller: Caller): Promise<JobRow[]> {
  const newest = (): JobRow[] => take(tracker.index.newestFirst(), SEARCHED);
  const found = new Map<string, string[]>();
  const keyOf = ({ revision, id }: JobRow): string => `${revision}.${id}`;
  await mapLimited(newest(), 32, async (row) => {
    const hosts =
      hostsOf.get(keyOf(row)) ??
      (await link.require().jobs.get<Job>(`job.${row.id}`))?.value?.hosts.map(({ machine_id }) => machine_id);
    if (hosts) found.set(keyOf(row), hosts);
  });
  hostsOf = found;
  // Taken again, since some may have ended meanwhile.
  return newest().filter((row) => maySee(caller, roster, found.get(keyOf(row)) ?? ['']));
}

async function viewOf(services: Services, caller: Caller, entry: JobRow): Promise<JobView | undefined> {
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
  const wanted = (entry: JobRow): boolean => !status || statusOf(services, entry) === status;
  const rows = visible ?? services.tracker.index.newestFirst(status);
  const page = offset < total_items ? take(rows, Math.min(total_items, offset + limit), wanted).slice(offset) : [];
  const views = await Promise.all(page.map((entry) => viewOf(services, caller, entry)));
  return { total_items, status_counts, items: views.filter((view) => view !== undefined) };
}
