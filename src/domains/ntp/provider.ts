import { NotFound, Unsupported } from '../../host/errors.ts';
import { fileSteps, removeFileSteps } from '../../host/file-steps.ts';
import { exists, readText, requireRoot, requireTool } from '../../host/platform.ts';
import type { Provider } from '../../host/provider.ts';
import { ToolFailed, tool } from '../../host/run.ts';
import type { Step } from '../../host/step.ts';
import { listSome } from '../../text/phrases.ts';
import { parseSourceFile, parseSources, parseTracking, renderSourceFile, type Source } from './chrony.ts';
import type { ntpOperations } from './operations.ts';

const FOLDER = '/etc/chrony/sources.d';
const FILE = `${FOLDER}/osapi-ntp.sources`;
const RELOAD = "reload chrony's sources";

class NotRunning extends Error {}

function chronyc(...args: string[]): Promise<string> {
  return tool('chronyc', ['-c', ...args], { timeoutMs: 15_000 }).catch((cause: unknown) => {
    const silent = cause instanceof ToolFailed && cause.message.includes('Cannot talk to daemon');
    throw silent ? new NotRunning('chronyd is not running, or does not answer', { cause }) : cause;
  });
}

/** With those whose names do not resolve yet. */
async function readSources(): Promise<Source[]> {
  return parseSources(await chronyc('-N', 'sources', '-a'));
}

async function notLoaded(servers: readonly string[]): Promise<string[]> {
  const loaded = await readSources();
  return servers.filter((server) => !loaded.some(({ name }) => name === server));
}

async function reload(): Promise<void> {
  await chronyc('reload', 'sources');
}

async function load(servers: readonly string[]): Promise<void> {
  await reload();
  if (!(await notLoaded(servers)).length) return;
  // A reload acts only on lines that changed, so it misses a source dropped with `chronyc delete`. Hiding the file
  // for one reload mends that, where a restart might step the clock.
  for (const hide of await removeFileSteps(FILE)) {
    await hide.run();
    await reload().finally(hide.undo);
  }
  await reload();
  const missing = await notLoaded(servers);
  if (missing.length) {
    throw new Error(`chronyd did not take up ${listSome(missing)}: does chrony.conf have "sourcedir ${FOLDER}"?`);
  }
}

/** Putting a file back counts only once chronyd has read it. */
function reloadingOnUndo(steps: Step[]): Step[] {
  return steps.map((step) => ({ ...step, undo: async () => step.undo?.().then(reload) }));
}

async function readManaged(): Promise<string | undefined> {
  await requireTool('chronyc');
  if (!(await exists(FOLDER))) throw new Unsupported(`this chrony has no ${FOLDER}, which came with version 4`);
  return readText(FILE);
}

async function setSteps(servers: readonly string[]): Promise<Step[]> {
  const missing = await notLoaded(servers);
  const file = await fileSteps({ path: FILE, content: renderSourceFile(servers), mode: 0o644 });
  if (!file.length && !missing.length) return [];
  requireRoot('change the time servers');
  return [...reloadingOnUndo(file), { description: RELOAD, run: () => load(servers) }];
}

export const ntpProvider: Provider<typeof ntpOperations> = {
  ntp: {
    async get() {
      const [tracking, sources, file] = await Promise.all([chronyc('-n', 'tracking'), readSources(), readText(FILE)]);
      return {
        ...parseTracking(tracking),
        current_source: sources.find(({ selected }) => selected)?.name ?? '',
        servers: [...new Set(sources.filter(({ remote }) => remote).map(({ name }) => name))],
        managed_servers: parseSourceFile(file ?? ''),
      };
    },

    async create({ servers }, context) {
      const file = await readManaged();
      if (file === undefined) return { steps: await setSteps(servers) };
      if (file !== renderSourceFile(servers) || (await notLoaded(servers)).length) {
        context.warn('the time servers are already managed, and differ from these: use update to change them');
      }
      return { steps: [] };
    },

    async update({ servers }) {
      if ((await readManaged()) === undefined) {
        throw new NotFound('no time servers are managed on this host: create them first');
      }
      return { steps: await setSteps(servers) };
    },

    async delete() {
      if ((await readManaged()) === undefined) return { steps: [] };
      requireRoot('change the time servers');
      const run = (): Promise<void> =>
        reload().catch((error: unknown) => {
          // A chronyd that is stopped has nothing to forget.
          if (!(error instanceof NotRunning)) throw error;
        });
      return { steps: [...(await removeFileSteps(FILE)), { description: RELOAD, run }] };
    },
  },
};
