// Carries one operation out. A dry run takes the same path, and stops before the steps.
import type { Operation } from '../catalog/definition.ts';
import type { Input } from '../catalog/validate.ts';
import { errorCode, FailedWithResult, NotFound, Unsupported } from '../host/errors.ts';
import { agentUser, isRoot } from '../host/platform.ts';
import type { JobContext, Plan } from '../host/provider.ts';
import type { Step } from '../host/step.ts';
import { failure, type Report } from '../jobs/records.ts';
import { messageOf } from '../text/phrases.ts';

type Data = Record<string, unknown>;
export type Implementation = (input: Input, context: JobContext) => Promise<unknown>;

export interface Executed {
  report: Report;
  afterResult?(): Promise<void>;
}

export interface Task {
  definition: Operation;
  implementation: Implementation;
  input: Input;
  dryRun: boolean;
}

export function reportOfError(error: unknown): Report {
  if (error instanceof Unsupported) return { status: 'skipped', changed: false, error: error.message };
  if (error instanceof NotFound) return failure(error.message, 'not_found');
  if (error instanceof FailedWithResult) return { ...failure(error.message), data: error.result };
  const denied = !isRoot() && ['EACCES', 'EPERM'].includes(errorCode(error) ?? '');
  return failure(messageOf(error) + (denied ? ` (the agent runs as ${agentUser()}, not as root)` : ''));
}

function changesOf(steps: readonly Step<Data>[]): Pick<Report, 'changed' | 'changes'> {
  const changes = steps.filter(({ quiet }) => !quiet).map(({ description, diff }) => ({ description, diff }));
  return changes.length ? { changed: true, changes } : { changed: false };
}

/** Undoes what can be undone, newest first, and gives the steps that still stand. */
async function undo(done: readonly Step<Data>[], context: JobContext): Promise<Step<Data>[]> {
  const standing: Step<Data>[] = [];
  for (const step of done.toReversed()) {
    const undone = await step.undo?.().then(
      () => true,
      (error: unknown) => context.warn(`could not undo "${step.description}": ${messageOf(error)}`),
    );
    if (!undone) standing.unshift(step);
  }
  return standing;
}

async function carryOut({ implementation, input }: Task, plan: Plan<Data>, context: JobContext): Promise<Executed> {
  const started: Step<Data>[] = [];
  const done: Step<Data>[] = [];
  const learned: Data = {};
  try {
    for (const step of plan.steps) {
      context.signal.throwIfAborted();
      started.push(step);
      Object.assign(learned, await step.run());
      done.push(step);
    }
    const readBack = done.some(({ always }) => !always);
    const after = readBack ? ((await implementation(input, { ...context, warn: () => {} })) as Plan<Data>) : undefined;
    const left = after?.steps.find(({ always }) => !always);
    if (left) throw new Error(`the change did not take effect: the host still needs to ${left.description}`);
    const data = { ...plan.result, ...after?.result, ...learned };
    const report: Report = { status: 'ok', error: '', data, ...changesOf(done) };
    return { report, afterResult: plan.afterResult };
  } catch (error) {
    const standing = await undo(done, context);
    // A program that ran and failed has still run.
    if (error instanceof FailedWithResult) standing.push(...started.slice(done.length).filter(({ always }) => always));
    const report = reportOfError(error);
    const status = standing.length ? 'failed' : report.status;
    const data = { ...plan.result, ...report.data };
    return { report: { ...report, status, data, ...changesOf(standing) } };
  } finally {
    for (const step of started) await step.release?.().catch((error: unknown) => context.warn(messageOf(error)));
  }
}

/** Never rejects. */
export async function execute(task: Task, context: JobContext): Promise<Executed> {
  try {
    const found = await task.implementation(task.input, context);
    const fine = { status: 'ok', error: '' } as const;
    if (task.definition.kind === 'query') return { report: { ...fine, changed: false, data: found as Data } };
    const plan = found as Plan<Data>;
    if (!task.dryRun) return await carryOut(task, plan, context);
    return { report: { ...fine, data: plan.result, ...changesOf(plan.steps) } };
  } catch (error) {
    return { report: reportOfError(error) };
  }
}

/** Takes the values of secret fields out of everything that a person will read. */
export function withoutSecrets(report: Report, { definition, input }: Task): Report {
  const secrets = (definition.secrets ?? [])
    .map((name) => input[name])
    .filter((value) => value && typeof value === 'string');
  if (!secrets.length) return report;
  const clean = (text: string): string =>
    secrets.reduce<string>((rest, secret) => rest.replaceAll(String(secret), '[hidden]'), text);
  return {
    ...report,
    error: clean(report.error),
    warnings: report.warnings?.map(clean),
    changes: report.changes?.map(({ description, diff }) => ({
      description: clean(description),
      diff: diff && clean(diff),
    })),
  };
}
