// A job as the API shows it to a caller.
import { iso } from '../../broker/clock.ts';
import type { JobView } from '../../catalog/endpoints/job.ts';
import type { TimelineEvent } from '../../catalog/host-shapes.ts';
import type { JobStatus } from '../../catalog/job-shapes.ts';
import { operationsByName } from '../../catalog/operations.ts';
import { reportOf, stateOf, summaryOf, verdictOf } from '../../jobs/progress.ts';
import type { Job, JobEnd } from '../../jobs/records.ts';
import { formatDuration } from '../../text/duration.ts';
import type { Caller } from '../access.ts';
import type { Roster } from '../roster.ts';
import type { Run, RunHost } from './run.ts';

/** The job routes are no way around an operation's permission. */
export function mayReadData(caller: Caller, { operation }: Job): boolean {
  const permission = operationsByName.get(operation)?.permission;
  return permission !== undefined && caller.permissions.has(permission);
}

/** A limited token sees a job only if all of its hosts are the token's. */
export function maySee(caller: Caller, roster: Roster, machineIds: readonly string[]): boolean {
  return (
    caller.target === undefined ||
    machineIds.every((id) => {
      const host = roster.host(id);
      return host && caller.reaches(host);
    })
  );
}

export function summaryView(caller: Caller, job: Job, status: JobStatus, end?: Omit<JobEnd, 'v' | 'status'>): JobView {
  const readable = mayReadData(caller, job);
  const secrets = operationsByName.get(job.operation)?.secrets ?? [];
  const data = Object.fromEntries(
    Object.entries(job.data).map(([name, value]) => [name, secrets.includes(name) ? '[hidden]' : value]),
  );
  return {
    id: job.id,
    status,
    created: iso(job.created_at),
    updated_at: iso(end?.ended_at ?? job.created_at),
    user: job.user,
    target: job.target,
    hosts: job.pick_one ? 1 : job.hosts.length,
    options: job.options,
    operation: { type: job.operation, data: readable ? data : undefined },
    hidden: readable ? undefined : true,
    changed: end?.changed,
    error: (readable && end?.error) || undefined,
    hostname: job.hosts.length === 1 ? job.hosts[0]?.hostname : undefined,
  };
}

type Moment = Omit<TimelineEvent, 'timestamp'> & { time: number | undefined };

function momentsOf(job: Job, each: RunHost, readable: boolean): Moment[] {
  const { host, claim, outcome, late } = each;
  const { hostname } = host;
  const verdict = verdictOf(each);
  const said = (error: string): string | undefined => (readable && error) || undefined;
  if (verdict) {
    const event = verdict.code === 'moved' ? 'moved' : stateOf(each);
    return [{ time: claim?.at ?? job.created_at, event, hostname, error: verdict.error }];
  }
  return [
    { time: outcome?.acknowledged_at ?? claim?.acknowledged_at, event: 'acknowledged', hostname },
    { time: outcome?.started_at ?? claim?.at, event: 'started', hostname },
    { time: outcome?.finished_at, event: stateOf(each), hostname, error: said(outcome?.error ?? '') },
    {
      time: late?.finished_at,
      event: 'late_result',
      hostname,
      message: `the host later reported ${late?.status}`,
      error: said(late?.error ?? ''),
    },
  ];
}

export function fullView(caller: Caller, run: Run, status: JobStatus): JobView {
  const { job, hosts } = run;
  const readable = mayReadData(caller, job);
  // An agent's idea of the broker's time is a moment behind, which must not put its events before the job.
  const timeline = [
    { time: job.created_at, event: 'submitted', message: `by ${job.user}` },
    { time: run.cancelled, event: 'cancelled' },
    ...run.all.flatMap((each) => momentsOf(job, each, readable)),
  ]
    .flatMap(({ time, ...moment }) => (time === undefined ? [] : [{ time: Math.max(time, job.created_at), moment }]))
    .sort((a, b) => a.time - b.time);
  const [responses, agent_states]: [NonNullable<JobView['responses']>, NonNullable<JobView['agent_states']>] = [
    Object.create(null),
    Object.create(null),
  ];
  for (const each of hosts) {
    const { hostname, machine_id } = each.host;
    const key = hostname in agent_states ? machine_id : hostname;
    const [report, state, started] = [reportOf(each), stateOf(each), each.outcome?.started_at];
    const duration = started && each.outcome ? formatDuration(each.outcome.finished_at - started) : undefined;
    agent_states[key] = { status: state, error: (readable && report?.error) || undefined, duration };
    if (!report) continue;
    const { changed, error, code, data, warnings, changes } = report;
    responses[key] = { hostname, status: state, changed, error, code, data, warnings, changes };
  }
  const only = hosts.length === 1 ? hosts[0] : undefined;
  return {
    ...summaryView(caller, job, status, { ended_at: timeline.at(-1)?.time ?? 0, ...summaryOf(hosts) }),
    hostname: only?.host.hostname,
    ...(readable && { result: only?.outcome?.data, responses }),
    agent_states,
    timeline: timeline.map(({ time, moment }) => ({ timestamp: iso(time), ...moment })),
  };
}
