// Runs programs on the real machine on the harness's behalf.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export interface ExecResult {
  stdout: string;
  stderr: string;
  code: number;
}

export interface ExecOptions {
  input?: string | Uint8Array;
  timeoutMs?: number;
}

/** The whole environment of what the harness starts, so that none of the developer's own reaches a host. */
export const plainEnv = { PATH: '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin', LANG: 'C.UTF-8' };

export class TimeoutError extends Error {}

/** The path of a script in this folder. */
export function scriptPath(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url));
}

/** Resolves with any exit code; rejects when the program cannot start, runs out of time or is ended by a signal. */
export function capture(argv: string[], options: ExecOptions & { env?: NodeJS.ProcessEnv } = {}): Promise<ExecResult> {
  const [program = '', ...args] = argv;
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { env: options.env ?? plainEnv });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on('data', (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on('data', (chunk: Buffer) => stderr.push(chunk));
    // A program may exit without reading its input; its exit code tells the rest.
    child.stdin.on('error', () => {}).end(options.input);
    const giveUp = (): void => {
      child.kill('SIGKILL');
      reject(new TimeoutError(`no end after ${options.timeoutMs} ms: ${Buffer.concat(stderr)}`));
    };
    const timer = options.timeoutMs === undefined ? undefined : setTimeout(giveUp, options.timeoutMs);
    child.on('error', reject);
    child.on('close', (code, signal) => {
      clearTimeout(timer);
      if (code === null) return reject(new Error(`${program} was ended by ${signal}`));
      resolve({ stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString(), code });
    });
  });
}

export function stdoutOf(result: ExecResult, what: string): string {
  if (result.code === 0) return result.stdout;
  throw new Error(`${what} exited with ${result.code}: ${result.stderr.trim() || result.stdout.trim()}`);
}

export async function run(argv: string[], options?: ExecOptions): Promise<string> {
  return stdoutOf(await capture(argv, options), argv.join(' '));
}

export interface Started {
  child: ChildProcessWithoutNullStreams;
  /** Resolves when the program has ended, however it did. */
  ended: Promise<ExecResult>;
}

/** Starts a long-lived program in a session of its own, where Ctrl-C does not reach it. */
export function start([program = '', ...args]: string[]): Started {
  const child = spawn(program, args, { env: plainEnv, detached: true });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk: Buffer) => (output.stdout += chunk));
  child.stderr.on('data', (chunk: Buffer) => (output.stderr += chunk));
  child.on('error', (error) => (output.stderr += error.message));
  const ended = new Promise<ExecResult>((resolve) => {
    child.on('close', (code) => resolve({ ...output, code: code ?? -1 }));
  });
  return { child, ended };
}

/** Waits for a started program's first output, by which it says that it is ready. */
export function announced({ child, ended }: Started, what: string): Promise<void> {
  return new Promise((resolve, reject) => {
    child.stdout.once('data', () => resolve());
    ended.then(({ stderr }) => reject(new Error(`cannot create ${what}: ${stderr.trim()}`)));
  });
}
