import { readdir, readFile } from 'node:fs/promises';
import { totalmem, uptime } from 'node:os';
import { mapLimited } from '../../async/timing.ts';
import { findUser } from '../../host/accounts.ts';
import { errorCode, NotFound } from '../../host/errors.ts';
import { requireLinux, requireRoot } from '../../host/platform.ts';
import type { Provider } from '../../host/provider.ts';
import type { processOperations } from './operations.ts';
import { type ProcessInfo, parseProcess } from './proc-files.ts';

/** The process has ended, or /proc is mounted with hidepid. */
const OUT_OF_SIGHT = ['ENOENT', 'ESRCH', 'EACCES', 'EPERM'];

function readProcFile(pid: number, name: string): Promise<string> {
  return readFile(`/proc/${pid}/${name}`, 'utf8').catch((error: unknown) => {
    if (OUT_OF_SIGHT.includes(errorCode(error) ?? '')) return '';
    throw error;
  });
}

async function readProcesses(pids: readonly number[]): Promise<ProcessInfo[]> {
  const bootTime = Number(/^btime (\d+)/m.exec(await readFile('/proc/stat', 'utf8'))?.[1]);
  const machine = { bootTime, uptime: uptime(), memory: totalmem() };
  const names = new Map<string, string | undefined>();
  const found = await mapLimited(pids, 8, async (pid) => {
    const read = ['stat', 'status', 'cmdline'].map((name) => readProcFile(pid, name));
    const [stat = '', status = '', cmdline = ''] = await Promise.all(read);
    return parseProcess({ stat, status, cmdline }, machine);
  });
  const processes = found.filter((info) => info !== undefined);
  await mapLimited([...new Set(processes.map(({ user }) => user))], 4, async (uid) => {
    names.set(uid, (await findUser(uid).catch(() => undefined))?.name);
  });
  return processes.map((info) => ({ ...info, user: names.get(info.user) ?? info.user }));
}

async function requireProcess(pid: number): Promise<ProcessInfo> {
  requireLinux();
  const [info] = await readProcesses([pid]);
  if (!info) throw new NotFound(`there is no process ${pid}`);
  return info;
}

/** Signal 0 only asks whether one could be sent. */
function send({ pid, user }: ProcessInfo, signal: string | 0): void {
  try {
    process.kill(pid, signal);
  } catch (cause) {
    if (errorCode(cause) === 'ESRCH') throw new NotFound(`process ${pid} has ended`, { cause });
    requireRoot(`signal a process of ${user}`);
    throw cause;
  }
}

export const processProvider: Provider<typeof processOperations> = {
  process: {
    async list() {
      requireLinux();
      const pids = (await readdir('/proc')).map(Number).filter(Number.isInteger);
      return { processes: await readProcesses(pids.sort((a, b) => a - b)) };
    },

    get: async ({ pid }) => ({ process: await requireProcess(pid) }),

    async signal({ pid, signal }) {
      const target = await requireProcess(pid);
      send(target, 0);
      const deliver = async (): Promise<void> => send(target, `SIG${signal}`);
      const step = { description: `send ${signal} to process ${pid} (${target.name})`, always: true, run: deliver };
      if (pid !== process.pid) return { steps: [step], result: { pid, signal } };
      // The agent answers first, because afterwards it may not be able to.
      return { steps: [{ ...step, run: async () => {} }], result: { pid, signal }, afterResult: deliver };
    },
  },
};
