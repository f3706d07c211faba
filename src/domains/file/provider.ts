import { followLinks, statFile } from '../../host/atomic-file.ts';
import { describeChanges, sha256OfFile, wantedPermissions } from '../../host/file-steps.ts';
import { exists } from '../../host/platform.ts';
import type { JobContext, Provider } from '../../host/provider.ts';
import { changesHost, deploySteps, findDeployment, type Recorded, undeploySteps } from './deployment.ts';
import type { fileOperations } from './operations.ts';
import { refuseForeignLinks, requireReadable } from './path-guards.ts';
import { loadSource } from './source.ts';

/** Another domain's file needs that domain's further steps, such as a reload. */
async function ownDeployment(path: string, context: JobContext): Promise<Recorded | undefined> {
  const record = await findDeployment(path, context);
  if (!record || record.provider === 'file') return record;
  throw new Error(`${path} was made by "${record.provider} create": update or delete it there`);
}

export const fileProvider: Provider<typeof fileOperations> = {
  file: {
    async deploy({ object_name, path, mode, owner, group, ...rendering }, context) {
      await ownDeployment(path, context);
      const source = await loadSource(object_name, rendering, context);
      const access = { mode: mode === undefined ? undefined : Number.parseInt(mode, 8), owner, group };
      const steps = await deploySteps({ provider: 'file', path, source, ...access }, context);
      return { steps, result: { path, sha256: source.content.sha256 } };
    },

    async undeploy({ path, force }, context) {
      const record = await ownDeployment(path, context);
      if (!record) {
        if (await exists(path)) context.warn(`OSAPI did not deploy ${path}, so it stays`);
        return { steps: [], result: { path } };
      }
      const steps = await undeploySteps(path, context);
      const target = record.details.target ?? path;
      await refuseForeignLinks(target);
      if (changesHost(steps) && !force) {
        const intact = (await followLinks(target)) === target && (await sha256OfFile(target)) === record.sha256;
        if (!intact) throw new Error(`${path} has been edited since it was deployed: use force to remove it anyway`);
      }
      return { steps, result: { path } };
    },

    async status({ path }, context) {
      const record = await findDeployment(path, context);
      if (!record) {
        context.warn(`OSAPI has no record of deploying ${path}`);
        return { path, sha256: '', sync: 'missing' };
      }
      await requireReadable(path);
      const sha256 = await sha256OfFile(path);
      if (!sha256) return { path, sha256: '', sync: 'missing' };
      const { details } = record;
      const lost = describeChanges(details, await wantedPermissions(details), await statFile(path));
      if (lost) context.warn(`${path} no longer has ${lost}`);
      return { path, sha256, sync: sha256 === record.sha256 && !lost ? 'in-sync' : 'drifted' };
    },
  },
};
