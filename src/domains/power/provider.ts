import { readFile } from 'node:fs/promises';
import type { ResultOf } from '../../catalog/definition.ts';
import { AgentStopped } from '../../host/errors.ts';
import { requireRoot, requireSystemd, requireTool } from '../../host/platform.ts';
import type { JobContext, Plan, Provider } from '../../host/provider.ts';
import { describeRequest, isCountingDown, type PowerRequest, startCountdown, stopCountdown } from './countdown.ts';
import type { powerOperations } from './operations.ts';

type Result = ResultOf<typeof powerOperations.power.reboot>;

async function readBootId(): Promise<string> {
  return (await readFile('/proc/sys/kernel/random/boot_id', 'utf8')).trim();
}

/** Finds out what would stop the countdown now, while a failure can still be reported. */
async function inspect({ action }: PowerRequest, context: JobContext): Promise<void> {
  await requireSystemd();
  await requireTool('systemd-run');
  requireRoot(action === 'reboot' ? 'reboot the host' : 'shut the host down');
  if (await isCountingDown()) context.warn('this replaces a reboot or shutdown that was still waiting');
}

async function planAfterResult(request: PowerRequest, context: JobContext): Promise<Plan<Result>> {
  await inspect(request, context);
  return {
    steps: [{ description: describeRequest(request), always: true, run: async () => {} }],
    result: { action: request.action, delay: request.delay },
    afterResult: () => startCountdown(request),
  };
}

/** Runs before the reboot, and again at each start of the agent until the boot id is a new one. */
async function rebootAndReturn(request: PowerRequest, context: JobContext): Promise<Partial<Result>> {
  const bootId = await readBootId();
  if (!context.resumed) {
    await context.checkpoint({ boot_id: bootId });
    await startCountdown(request);
  } else if (context.resumed.boot_id !== bootId) {
    return { boot_id: bootId };
  } else if (!(await isCountingDown())) {
    throw new Error('the agent started again, but the host has not rebooted and no reboot is waiting');
  }
  return context.untilRestart().catch(async (error: unknown) => {
    // A job that is reported as failed must not reboot the host later.
    if (!(error instanceof AgentStopped)) await stopCountdown();
    throw error;
  });
}

export const powerProvider: Provider<typeof powerOperations> = {
  power: {
    async reboot({ wait_for_return, ...input }, context) {
      const request = { ...input, action: 'reboot' } as const;
      if (!wait_for_return) return planAfterResult(request, context);
      if (!context.resumed) await inspect(request, context);
      const description = `${describeRequest(request)}, and wait for the host to return`;
      return {
        steps: [{ description, always: true, run: () => rebootAndReturn(request, context) }],
        result: { action: request.action, delay: request.delay },
      };
    },
    shutdown: (input, context) => planAfterResult({ ...input, action: 'shutdown' }, context),
  },
};
