// Status, computed from a job's append-only records.
import type { AnyResult, HostState, JobStatus } from '../catalog/job-shapes.ts';
import { plural } from '../text/phrases.ts';
import { byHostname } from './host-order.ts';
import {
  type Claim,
  type ExpectedHost,
  failure,
  type Job,
  type Outcome,
  type Report,
  type Verdict,
} from './records.ts';

export interface HostProgress {
  host: ExpectedHost;
  claim?: Claim;
  outcome?: Outcome;
  late?: Outcome;
}

const SKIPPING: readonly Verdict['code'][] = ['drained', 'stopped', 'moved'];

export function verdictOf({ host, claim }: HostProgress): Verdict | undefined {
  return host.verdict ?? claim?.verdict;
}

/** How the host's part ended, once it has. */
export function reportOf(progress: HostProgress): Report | undefined {
  const verdict = verdictOf(progress);
  if (!verdict) return progress.outcome;
  return { ...failure(verdict.error, verdict.code), status: SKIPPING.includes(verdict.code) ? 'skipped' : 'failed' };
}

export function stateOf(progress: HostProgress): HostState {
  const status = reportOf(progress)?.status;
  if (!status) return progress.claim ? 'started' : 'submitted';
  return status === 'ok' ? 'completed' : status;
}

/** The hosts that the job is about: of candidates, the first that it was not moved away from. */
export function concerned<Progress extends HostProgress>(job: Job, all: Progress[]): Progress[] {
  if (!job.pick_one) return all;
  const index = all.findIndex((progress) => verdictOf(progress)?.code !== 'moved');
  return index < 0 ? all.slice(-1) : all.slice(index, index + 1);
}

export function statusOf(hosts: readonly HostProgress[]): JobStatus {
  const states = new Set(hosts.map(stateOf));
  if (states.has('submitted') || states.has('started')) {
    return hosts.some(({ claim, outcome }) => claim ?? outcome) ? 'processing' : 'submitted';
  }
  if (states.has('failed')) return states.has('completed') ? 'partial_failure' : 'failed';
  return states.has('completed') ? 'completed' : 'skipped';
}

export function summaryOf(hosts: readonly HostProgress[]): { changed: boolean; error: string } {
  const reports = hosts.map(reportOf);
  const failed = reports.filter((report) => report?.status === 'failed').length;
  const several = failed ? `${failed} of ${plural(hosts.length, 'host')} failed` : '';
  return {
    changed: reports.some((report) => report?.changed),
    error: hosts.length === 1 ? (reports[0]?.error ?? '') : several,
  };
}

/** The host's name comes from the job, and its data cannot replace the common fields. */
export function resultOf(progress: HostProgress): AnyResult | undefined {
  const report = reportOf(progress);
  if (!report) return undefined;
  const { status, changed, error, code, warnings, changes } = report;
  const common = { hostname: progress.host.hostname, status, changed, error };
  return { ...common, ...report.data, ...common, code, warnings, changes };
}

export function resultsOf(hosts: readonly HostProgress[]): AnyResult[] {
  return hosts.flatMap((progress) => resultOf(progress) ?? []).sort(byHostname);
}

/** How many hosts may have the job at once. */
export function batchSize({ options, hosts }: Job): number {
  if (options.batch === undefined) return Number.POSITIVE_INFINITY;
  const amount = Number.parseInt(String(options.batch), 10);
  return String(options.batch).endsWith('%') ? Math.max(1, Math.floor((hosts.length * amount) / 100)) : amount;
}

export function failuresAllowed({ options }: Job): number {
  return options.max_failures ?? (options.batch === undefined ? Number.POSITIVE_INFINITY : 0);
}
