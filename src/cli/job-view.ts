// A stored job, for people: what it is, what happened when, and its results as its own command would print them.
import type { Table } from '../catalog/definition.ts';
import type { JobView } from '../catalog/endpoints/job.ts';
import type { AnyResult } from '../sdk/index.ts';
import { renderResults, viewOf } from './job-results.ts';
import { paragraphs, renderTables } from './tables.ts';

export async function renderJob(tables: readonly Table[], job: JobView): Promise<string> {
  const { responses = {}, agent_states = {}, timeline = [] } = job;
  const results = Object.values(responses).map(
    ({ data, status, ...common }) =>
      ({ ...(data as object), ...common, status: status === 'completed' ? 'ok' : status }) as AnyResult,
  );
  const rest = {
    ...job,
    agent_states: Object.fromEntries(Object.entries(agent_states).filter(([name]) => !Object.hasOwn(responses, name))),
    timeline: timeline.filter(({ event }) => job.hosts === 1 || event !== 'acknowledged'),
  };
  const view = { ...viewOf(job.operation.type), isDryRun: job.options.dry_run };
  return paragraphs([await renderTables(tables, rest), await renderResults(results, view)]);
}
