import { access, constants } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { ResultOf } from '../../catalog/definition.ts';
import { errorCode, FailedWithResult } from '../../host/errors.ts';
import type { JobContext, Plan, Provider } from '../../host/provider.ts';
import { runProgram } from '../../host/run.ts';
import { messageOf, quote } from '../../text/phrases.ts';
import type { commandOperations } from './operations.ts';

type Result = ResultOf<typeof commandOperations.command.exec>;

interface Invocation {
  command: string;
  args: string[];
  cwd?: string;
  timeout: number;
}

const CANNOT_START: Record<string, string> = {
  ENOENT: 'was not found',
  EACCES: 'may not be run: permission denied',
  E2BIG: 'was given more text than the kernel allows (128 KiB for one argument)',
};

const CANNOT_ENTER: Record<string, string> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'is not a folder',
  EACCES: 'may not be entered: permission denied',
};

/** When a program starts, the kernel reports a fault of its folder as if it were the program's. */
async function workingFolder(cwd = '/'): Promise<string> {
  const folder = resolve('/', cwd);
  await access(`${folder}/.`, constants.X_OK).catch((cause: unknown) => {
    const reason = CANNOT_ENTER[errorCode(cause) ?? ''] ?? `cannot be entered: ${messageOf(cause)}`;
    throw new Error(`the working folder ${quote(folder)} ${reason}`, { cause });
  });
  return folder;
}

async function execute({ command, args, cwd, timeout }: Invocation, context: JobContext): Promise<Result> {
  const started = performance.now();
  const { signal, output: onOutput } = context;
  const finished = await runProgram(command, args, { cwd, timeoutMs: timeout * 1000, signal, onOutput }).catch(
    (cause: unknown) => {
      const reason = CANNOT_START[errorCode(cause) ?? ''] ?? `could not be started: ${messageOf(cause)}`;
      throw new Error(`the program ${quote(command)} ${reason}`, { cause });
    },
  );
  const result: Result = {
    stdout: finished.stdout,
    stderr: finished.stderr,
    exit_code: finished.exitCode,
    duration_ms: Math.round(performance.now() - started),
    ...(finished.truncated && { truncated: true }),
  };
  if (finished.stopped === 'timeout')
    throw new FailedWithResult(`the command timed out after ${timeout}s and was ended`, result);
  if (finished.stopped) throw new FailedWithResult(messageOf(signal.reason), result);
  if (finished.exitCode) throw new FailedWithResult(`the command exited with code ${finished.exitCode}`, result);
  return result;
}

async function plan(given: Invocation, context: JobContext): Promise<Plan<Result>> {
  const invocation = { ...given, cwd: await workingFolder(given.cwd) };
  const words = [invocation.command, ...invocation.args].map((word) =>
    /^[\w./=:-]+$/.test(word) ? word : quote(word),
  );
  return { steps: [{ description: `run ${words.join(' ')}`, always: true, run: () => execute(invocation, context) }] };
}

export const commandProvider: Provider<typeof commandOperations> = {
  command: {
    exec: plan,
    shell: (input, context) => plan({ ...input, command: '/bin/sh', args: ['-c', '--', input.command] }, context),
  },
};
