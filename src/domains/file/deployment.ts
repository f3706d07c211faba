// Puts an object on the host and records that, or takes both away. Cron, service and certificate use it too.
import { isDeepStrictEqual } from 'node:util';
import { followLinks } from '../../host/atomic-file.ts';
import { type Access, fileSteps, removeFileSteps, wantedPermissions } from '../../host/file-steps.ts';
import type { Deployment, JobContext } from '../../host/provider.ts';
import type { Step } from '../../host/step.ts';
import { refuseForeignLinks, requireOwnable, requireReadable, requireWritable } from './path-guards.ts';
import type { Rendering, Source } from './source.ts';

/** What a deployment's record holds in `details`. */
export interface Details extends Access, Rendering {
  /** Where the content went, when the path is a symbolic link. */
  target?: string;
}

export interface WantedDeployment extends Access {
  provider: 'file' | 'cron' | 'service' | 'certificate';
  path: string;
  source: Source;
  /** Kept in the record, for a domain that renders the object again later. */
  rendering?: Rendering;
}

export type Recorded = Deployment & { details: Details };

export async function findDeployment(path: string, context: JobContext): Promise<Recorded | undefined> {
  const record = await context.deployments.get(path);
  return record && { ...record, details: record.details ?? {} };
}

/** As it would come back from the store, apart from its time. */
function essence(record: Deployment | undefined): unknown {
  return record && JSON.parse(JSON.stringify({ ...record, deployed_at: undefined }));
}

function recordStep(path: string, before: Deployment | undefined, after: typeof before, context: JobContext): Step {
  const store = (record: typeof before): Promise<void> =>
    record ? context.deployments.put(record) : context.deployments.delete(path);
  const description = `${after ? 'record' : 'forget'} the deployment of ${path}`;
  return { description, quiet: true, run: () => store(after), undo: () => store(before) };
}

export async function deploySteps(wanted: WantedDeployment, context: JobContext): Promise<Step[]> {
  const { provider, path, source, rendering, ...access } = wanted;
  const { content, ...origin } = source;
  await requireReadable(path);
  await refuseForeignLinks(path);
  const target = await followLinks(path);
  const steps = await fileSteps({ path, content, ...access });
  if (steps.length) {
    await requireWritable(target);
    await requireOwnable(target, await wantedPermissions(access));
  }

  const details = { ...access, ...rendering, ...(target !== path && { target }) };
  const record = { path, provider, ...origin, sha256: content.sha256, deployed_at: new Date().toISOString(), details };
  const before = await findDeployment(path, context);
  const recorded = !steps.length && isDeepStrictEqual(essence({ ...before, ...record }), essence(before));
  return recorded ? [] : [...steps, recordStep(path, before, record, context)];
}

/** Removes the file, recorded or not. A link that it was written through is not OSAPI's, and stays. */
export async function undeploySteps(path: string, context: JobContext): Promise<Step[]> {
  const record = await findDeployment(path, context);
  const target = record?.details.target ?? path;
  await requireReadable(target);
  const steps = await removeFileSteps(target);
  if (steps.length) await requireWritable(target);
  return record ? [...steps, recordStep(path, record, undefined, context)] : steps;
}

export function changesHost(steps: Step[]): boolean {
  return steps.some(({ quiet }) => !quiet);
}

/** Ends the steps with one that makes their files count. That one also runs once the files have been put back. */
export function thenApply([first, ...rest]: Step[], apply: Step, reapply = apply.run): Step[] {
  if (!first) return [apply];
  const undo = async (): Promise<void> => {
    await first.undo?.();
    await reapply();
  };
  return [{ ...first, undo }, ...rest, apply];
}

/** Create leaves alone what exists. `thing` reads "cron entry backup". */
export function alreadyExists(thing: string, context: JobContext): Step[] {
  context.warn(`${thing} already exists and differs from the request: use update to change it`);
  return [];
}
