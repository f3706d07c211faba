import { createReadStream } from 'node:fs';
import { findUser } from '../../host/accounts.ts';
import { statFile } from '../../host/atomic-file.ts';
import { NotFound, Unsupported } from '../../host/errors.ts';
import { fileSteps, removeFileSteps, type StreamedContent, sha256OfFile } from '../../host/file-steps.ts';
import { requireRoot } from '../../host/platform.ts';
import type { JobContext, Plan, Provider } from '../../host/provider.ts';
import { hasTool } from '../../host/run.ts';
import type { Step } from '../../host/step.ts';
import { alreadyExists, changesHost, deploySteps, findDeployment, undeploySteps } from '../file/deployment.ts';
import { loadSource, type Rendering, type Source } from '../file/source.ts';
import { crontabPath, entryNames, formatCrontab, readTiming, scriptPath, scriptPaths } from './entry-files.ts';
import { type cronOperations, type Entry, type Timing, timingFault } from './operations.ts';

/** Cron ignores a file in /etc/cron.d that is not root's, or that others can write. */
const ROOT = { owner: 'root', group: 'root' };

interface Script {
  source: Source;
  rendering: Rendering;
}

async function requireCron(): Promise<void> {
  if (!(await hasTool('cron')) && !(await hasTool('crond'))) throw new Unsupported('cron is not installed');
}

async function existingTiming(name: string): Promise<Timing> {
  await requireCron();
  const timing = await readTiming(name);
  if (!timing) throw new NotFound(`there is no cron entry named ${name}`);
  return timing;
}

async function describeEntry(name: string, timing: Timing, context: JobContext): Promise<Entry> {
  const record = await findDeployment(scriptPath(name, timing.interval), context);
  return { name, object: record?.object_name ?? '', user: 'root', ...timing, source: timing.interval ?? 'cron.d' };
}

/** run-parts executes a script directly, with no shell to fall back on. */
async function isExecutable(content: StreamedContent): Promise<boolean> {
  for await (const chunk of content.open()) return /^(#!|.ELF)/.test(Buffer.from(chunk.subarray(0, 4)).toString());
  return false;
}

/** The script that an update asks for. When it names no part of one, the script on the host stays as it is. */
async function updatedScript(
  path: string,
  given: Rendering & { object?: string },
  context: JobContext,
): Promise<Script> {
  const record = await findDeployment(path, context);
  const {
    object = record?.object_name,
    content_type = record?.details.content_type,
    vars = record?.details.vars,
  } = given;
  if (!object) throw new Error(`OSAPI has no record of the object that ${path} came from: give object`);
  const rendering = { content_type, vars };
  const [stats, sha256] = [await statFile(path), await sha256OfFile(path)];
  if (given.object || given.content_type || given.vars || !record || !stats || !sha256) {
    return { source: await loadSource(object, rendering, context), rendering };
  }
  if (sha256 !== record.sha256)
    throw new Error(`${path} has been edited since it was deployed: give object to replace it`);
  const content = { sha256, size: stats.size, open: () => createReadStream(path) };
  return { source: { object_name: object, object_sha256: record.object_sha256, content }, rendering };
}

async function removeScripts(paths: string[], context: JobContext): Promise<Step[]> {
  return (await Promise.all(paths.map((path) => undeploySteps(path, context)))).flat();
}

/** Ordered so that cron never has a line without its script, and so that the old script can be copied before it goes. */
async function entrySteps(name: string, timing: Timing, script: Script, context: JobContext): Promise<Step[]> {
  const { schedule, interval, user = 'root' } = timing;
  const path = scriptPath(name, interval);
  const scriptSteps = [
    ...(await deploySteps({ provider: 'cron', path, ...script, mode: 0o755, ...ROOT }, context)),
    ...(await removeScripts(
      scriptPaths(name).filter((other) => other !== path),
      context,
    )),
  ];
  if (interval) {
    if (!(await isExecutable(script.source.content))) context.warn(`${path} will not run: it must start with #!`);
    return [...(await removeFileSteps(crontabPath(name))), ...scriptSteps];
  }
  if (!schedule) throw new Error(`${crontabPath(name)} holds no schedule any more: give schedule or interval`);
  const account = await findUser(user);
  if (!account) throw new Error(`user "${user}" does not exist`);
  const content = formatCrontab(name, schedule, account.name);
  return [...scriptSteps, ...(await fileSteps({ path: crontabPath(name), content, mode: 0o644, ...ROOT }))];
}

function plan(name: string, steps: Step[]): Plan<{ name: string }> {
  if (changesHost(steps)) requireRoot('change cron entries');
  return { steps, result: { name } };
}

export const cronProvider: Provider<typeof cronOperations> = {
  cron: {
    async list(_, context) {
      await requireCron();
      const entries = (await entryNames()).map(async (name) => {
        const timing = await readTiming(name).catch((error) => context.warn(`cannot read ${name}: ${error.message}`));
        return timing ? [await describeEntry(name, timing, context)] : [];
      });
      return { entries: (await Promise.all(entries)).flat() };
    },

    get: async ({ name }, context) => describeEntry(name, await existingTiming(name), context),

    async create({ name, object, content_type, vars, ...timing }, context) {
      await requireCron();
      const rendering = { content_type, vars };
      const script = { source: await loadSource(object, rendering, context), rendering };
      const steps = await entrySteps(name, timing, script, context);
      const differs = changesHost(steps) && (await readTiming(name));
      return plan(name, differs ? alreadyExists(`cron entry ${name}`, context) : steps);
    },

    async update({ name, schedule, interval, user, ...given }, context) {
      const current = await existingTiming(name);
      const timing = { ...(schedule || interval ? { schedule, interval } : current), user: user ?? current.user };
      const fault = timingFault(timing);
      if (fault) throw new Error(fault);
      const script = await updatedScript(scriptPath(name, current.interval), given, context);
      return plan(name, await entrySteps(name, timing, script, context));
    },

    async delete({ name }, context) {
      await requireCron();
      const crontab = await removeFileSteps(crontabPath(name));
      return plan(name, [...crontab, ...(await removeScripts(scriptPaths(name), context))]);
    },
  },
};
