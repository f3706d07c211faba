import { hostname as liveName } from 'node:os';
import { Unsupported } from '../../host/errors.ts';
import { fileSteps } from '../../host/file-steps.ts';
import { isMountPoint } from '../../host/mounts.ts';
import { readText, requireLinux, requireRoot } from '../../host/platform.ts';
import type { JobContext, Provider } from '../../host/provider.ts';
import { tool } from '../../host/run.ts';
import type { Step } from '../../host/step.ts';
import { cloudInitSetsName, listsName, withName } from './name-files.ts';
import type { hostnameOperations } from './operations.ts';

const FILE = '/etc/hostname';

function liveSteps(name: string, context: JobContext): Step[] {
  const before = liveName();
  if (before === name) return [];
  const rename = async (to: string): Promise<void> => {
    await tool('hostname', ['--', to]);
    if (await context.refresh()) return;
    context.warn(`the agent still answers to ${context.hostname}, because agent.hostname is set`);
  };
  const description = `set the live hostname to ${name} (was ${before})`;
  return [{ description, run: () => rename(name), undo: () => rename(before) }];
}

async function warnOfOtherFiles(name: string, context: JobContext): Promise<void> {
  if (await cloudInitSetsName()) {
    context.warn('cloud-init may undo this at a later boot: set "preserve_hostname: true" in /etc/cloud/cloud.cfg');
  }
  const hosts = (await readText('/etc/hosts')) ?? '';
  if (listsName(hosts, liveName()) && !listsName(hosts, name)) {
    context.warn(`/etc/hosts lists ${liveName()} but not ${name}, so programs such as sudo may not resolve the name`);
  }
}

export const hostnameProvider: Provider<typeof hostnameOperations> = {
  hostname: {
    get: async (_, { labels }) => ({ labels }),

    async update({ hostname: name }, context) {
      requireLinux();
      if (await isMountPoint(FILE)) throw new Unsupported("the container's runtime owns this host's name");
      const saved = await fileSteps({ path: FILE, content: withName((await readText(FILE)) ?? '', name) });
      const steps = [...saved, ...liveSteps(name, context)];
      if (steps.length) {
        requireRoot('change the hostname');
        await warnOfOtherFiles(name, context);
      } else if (context.hostname !== name) {
        // Someone has renamed the host by hand, and the agent has yet to notice.
        await context.refresh();
      }
      return { steps };
    },
  },
};
