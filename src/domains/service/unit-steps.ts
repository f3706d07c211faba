// What can be done to a unit. Each step reads back for itself, as a second inspection could not: a oneshot unit is
// inactive again after it ran, a transient one is gone once stopped, and disabling a unit removes its aliases.
import { pause } from '../../async/timing.ts';
import type { JobContext } from '../../host/provider.ts';
import { ToolFailed, tool, tryTool } from '../../host/run.ts';
import type { Step } from '../../host/step.ts';
import { SYSTEMD_SECONDS } from './operations.ts';
import { isRunning, recentLog, showUnit, type Unit, unitFileState } from './units.ts';

/** Systemd calls these started before their program has done anything, so they are watched for a moment. */
const UNCONFIRMED_TYPES = ['simple', 'exec', 'idle'];
const WATCH_MS = 1000;
const PATIENT = { timeoutMs: SYSTEMD_SECONDS * 1000 };

export async function systemctl(verb: string, id: string, ...options: string[]): Promise<void> {
  await tool('systemctl', [verb, '--no-ask-password', ...options, '--', id], PATIENT);
}

export async function reloadSystemd(): Promise<void> {
  await tool('systemctl', ['daemon-reload']);
}

export async function withLog(message: string, id: string, since: number): Promise<Error> {
  const log = await recentLog(id, since);
  return new Error(log ? `${message}. Its last log lines:\n${log}` : message);
}

/** Systemd would otherwise act on the unit as it was before its file changed. */
export function reloadSteps(unit: Unit): Step[] {
  return unit.NeedDaemonReload === 'yes' ? [{ description: 'reload systemd', always: true, run: reloadSystemd }] : [];
}

export function startStep(verb: 'start' | 'restart', id: string, context: JobContext): Step {
  async function run(): Promise<void> {
    const since = Date.now();
    const { signal } = context;
    const { exitCode, stderr } = await tryTool('systemctl', [verb, '--no-ask-password', '--', id], {
      ...PATIENT,
      signal,
    });
    const reason = stderr.split('\n')[0]?.replace(/\.$/, '');
    if (exitCode !== 0) throw await withLog(`${id} did not start: ${reason}`, id, since);

    const started = await showUnit(id);
    if (UNCONFIRMED_TYPES.includes(started.Type) && isRunning(started)) await pause(WATCH_MS, signal);
    const unit = await showUnit(id);
    const restarted =
      unit.SubState.startsWith('auto-restart') || (isRunning(unit) && unit.InvocationID !== started.InvocationID);
    if (unit.ActiveState === 'failed' || restarted)
      throw await withLog(`${id} ended right after it started`, id, since);
    if (isRunning(unit)) return;
    // Systemd soon forgets an inactive unit, so only its log tells whether it ran at all.
    if (/was skipped because|being skipped/.test(await recentLog(id, since))) {
      throw await withLog(`${id} did not start, because one of its conditions does not hold`, id, since);
    }
    if (unit.Type !== 'oneshot') context.warn(`${id} started, and has already exited with success`);
  }
  return { description: `${verb} ${id}`, always: true, run };
}

/** Leaves the job to the next agent, whose answer shows that the restart worked. */
export function restartAgentStep(id: string, context: JobContext): Step {
  async function run(): Promise<void> {
    if (context.resumed) return;
    await context.checkpoint({ restarting: id });
    await systemctl('restart', id, '--no-block').catch((error: unknown) => {
      // Systemd may signal systemctl along with the agent, before it has exited.
      if (!(error instanceof ToolFailed && error.finished.exitCode > 128)) throw error;
    });
    await context.untilRestart();
  }
  return { description: `restart ${id}`, always: true, run };
}

export function stopStep(id: string): Step {
  async function run(): Promise<void> {
    await systemctl('stop', id);
    if (isRunning(await showUnit(id))) throw new Error(`${id} was stopped, but something started it again at once`);
  }
  return { description: `stop ${id}`, always: true, run, undo: () => systemctl('start', id) };
}

export function enableStep(id: string): Step {
  async function run(): Promise<void> {
    await systemctl('enable', id);
    const state = await unitFileState(id);
    if (state !== 'enabled') throw new Error(`${id} is still ${state} after systemctl enable`);
  }
  return { description: `enable ${id}`, always: true, run };
}

export function disableStep(id: string, state: string): Step {
  const scope = state === 'enabled-runtime' ? ['--runtime'] : [];
  async function run(): Promise<void> {
    await systemctl('disable', id, ...scope);
    const after = await unitFileState(id);
    if (after.startsWith('enabled')) throw new Error(`${id} is still ${after} after systemctl disable`);
  }
  return { description: `disable ${id}`, always: true, run, undo: () => systemctl('enable', id, ...scope) };
}
