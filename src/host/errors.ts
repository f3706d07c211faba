import { messageOf } from '../text/phrases.ts';

/** The host cannot do this (no systemd, no Docker, another OS). The result is `skipped`. */
export class Unsupported extends Error {}

/** The host does not have the thing asked for. A request to a single named host answers 404. */
export class NotFound extends Error {}

/** A failure that still has result fields to report, such as a command's output. */
export class FailedWithResult extends Error {
  readonly result: Record<string, unknown>;

  constructor(message: string, result: Record<string, unknown>) {
    super(message);
    this.result = result;
  }
}

/** Why a job's signal fires when the agent stops. A job with a checkpoint then goes on under the next agent. */
export class AgentStopped extends Error {
  constructor() {
    super('the agent was stopped during the job');
  }
}

/** The `code` of a system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** For `.catch()`: a file that is not there gives `undefined`, and every other error stands. */
export function ifMissing(error: unknown): undefined {
  if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
  throw error;
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ELOOP: 'it is a symbolic link',
  ENOSPC: 'the disk is full',
};

/** What is wrong with a file, for a sentence that names the file itself. */
export function fileProblem(error: unknown): string {
  return FILE_PROBLEMS[errorCode(error) ?? ''] ?? messageOf(error);
}
