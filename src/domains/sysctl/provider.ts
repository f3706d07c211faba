import type { ResultOf } from '../../catalog/definition.ts';
import { errorCode, NotFound } from '../../host/errors.ts';
import { fileSteps, removeFileSteps } from '../../host/file-steps.ts';
import { requireLinux, requireRoot } from '../../host/platform.ts';
import type { JobContext, Plan, Provider } from '../../host/provider.ts';
import type { Step } from '../../host/step.ts';
import { messageOf, quote } from '../../text/phrases.ts';
import { dropInPath, managedKeys, normalize, readSaved, renderDropIn } from './drop-in.ts';
import { liveSteps, readLive } from './kernel.ts';
import type { sysctlOperations } from './operations.ts';

type Entry = ResultOf<typeof sysctlOperations.sysctl.get>;

async function findEntry(key: string, context: JobContext): Promise<Entry | undefined> {
  requireLinux();
  const saved = await readSaved(key);
  if (saved === undefined) return undefined;
  // A key goes away with its interface or module, and its file stays.
  const value = await readLive(key).catch((error: unknown) => {
    context.warn(errorCode(error) === 'ENOENT' ? `the kernel has no parameter ${key} now` : messageOf(error));
    return '';
  });
  return { key, value, saved_value: saved };
}

async function requireEntry(key: string, context: JobContext): Promise<Entry> {
  const entry = await findEntry(key, context);
  if (!entry) throw new NotFound(`${key} is not managed on this host: create it first`);
  return entry;
}

function plan(key: string, steps: Step[]): Plan<{ key: string }> {
  if (steps.length) requireRoot('change kernel parameters');
  return { steps, result: { key } };
}

/** The kernel comes first, so that a value which it refuses is never saved for the next boot. */
async function setSteps(key: string, value: string): Promise<Step[]> {
  const live = await liveSteps(key, value);
  return [...live, ...(await fileSteps({ path: dropInPath(key), content: renderDropIn(key, value) }))];
}

export const sysctlProvider: Provider<typeof sysctlOperations> = {
  sysctl: {
    async list(_, context) {
      requireLinux();
      const found = (await managedKeys()).map((key) =>
        findEntry(key, context).catch((error: unknown) => void context.warn(`${key}: ${messageOf(error)}`)),
      );
      return { entries: (await Promise.all(found)).filter((entry) => entry !== undefined) };
    },

    get: ({ key }, context) => requireEntry(key, context),

    async create({ key, value }, context) {
      const wanted = normalize(value);
      const entry = await findEntry(key, context);
      if (!entry) return plan(key, await setSteps(key, wanted));
      if (entry.value !== wanted || entry.saved_value !== wanted) {
        const state = `${quote(entry.value)} now and ${quote(entry.saved_value)} at boot`;
        context.warn(`${key} is already managed, and is ${state}: use update to change it`);
      }
      return plan(key, []);
    },

    async update({ key, value }, context) {
      await requireEntry(key, context);
      return plan(key, await setSteps(key, normalize(value)));
    },

    async delete({ key }) {
      requireLinux();
      return plan(key, await removeFileSteps(dropInPath(key)));
    },
  },
};
