// Runs programs on the host: argument arrays, a time limit, bounded output, and no survivors.
import { spawn } from 'node:child_process';
import { constants as fileModes } from 'node:fs';
import { access } from 'node:fs/promises';
import { constants } from 'node:os';
import { join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { errorCode, Unsupported } from './errors.ts';

export const OUTPUT_LIMIT: number = 8 * 1024 * 1024;
const SYSTEM_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';
const KILL_GRACE_MS = 2000;
/** How long to keep reading after the program has exited, when a child that it left holds its pipes. */
const DRAIN_MS = 250;

export type OutputStream = 'stdout' | 'stderr';

export interface RunOptions {
  cwd?: string;
  /** Added to the environment. */
  env?: Record<string, string>;
  /** Written to standard input, which is otherwise closed. */
  input?: string | Uint8Array;
  /** Default 60 s. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Bytes kept of each stream. Default 8 MiB. */
  outputLimit?: number;
  onOutput?: (stream: OutputStream, text: string) => void;
}

export interface Finished {
  stdout: string;
  stderr: string;
  /** 128 plus the signal's number, when a signal ended it. */
  exitCode: number;
  truncated: boolean;
  /** Why it was ended, if it did not end by itself. */
  stopped?: 'timeout' | 'aborted';
}

/** A system tool exited with a failure. */
export class ToolFailed extends Error {
  readonly finished: Finished;

  constructor(program: string, finished: Finished) {
    const said = (finished.stderr.trim() || finished.stdout.trim()).slice(-2000);
    super(`${program} exited with code ${finished.exitCode}${said && `: ${said}`}`);
    this.finished = finished;
  }
}

function inheritedEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('OSAPI_')));
}

/** An unprivileged PATH lacks the sbin folders. */
function toolPath(): string {
  return process.env.PATH ? `${process.env.PATH}:${SYSTEM_PATH}` : SYSTEM_PATH;
}

function killGroup(pid: number | undefined, signal: NodeJS.Signals): void {
  try {
    if (pid) process.kill(-pid, signal);
  } catch {
    // The group has already ended.
  }
}

/** Runs any program, in a process group of its own. Rejects only when it cannot be started. */
export function runProgram(program: string, args: readonly string[], options: RunOptions = {}): Promise<Finished> {
  const { cwd, input, signal, outputLimit = OUTPUT_LIMIT } = options;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const env = { ...inheritedEnvironment(), ...options.env };
    const stdin = input === undefined ? 'ignore' : 'pipe';
    const child = spawn(program, args, { cwd, env, detached: true, stdio: [stdin, 'pipe', 'pipe'] });
    const finished: Finished = { stdout: '', stderr: '', exitCode: 0, truncated: false };
    const timers = [setTimeout(() => stop('timeout'), options.timeoutMs ?? 60_000)];
    const abort = (): void => stop('aborted');
    let settled = false;

    function stop(reason: Finished['stopped']): void {
      finished.stopped ??= reason;
      killGroup(child.pid, 'SIGTERM');
      timers.push(setTimeout(() => killGroup(child.pid, 'SIGKILL'), KILL_GRACE_MS));
    }

    function disarm(): void {
      for (const timer of timers) clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }

    function settle(): void {
      if (settled) return;
      settled = true;
      disarm();
      if (finished.stopped) killGroup(child.pid, 'SIGKILL');
      resolve(finished);
    }

    for (const stream of ['stdout', 'stderr'] as const) {
      const decoder = new StringDecoder();
      let room = outputLimit;
      const keep = (text: string): void => {
        if (settled || !text) return;
        finished[stream] += text;
        options.onOutput?.(stream, text);
      };
      child[stream]?.on('data', (chunk: Buffer) => {
        if (settled) return;
        if (chunk.length > room) finished.truncated = true;
        keep(decoder.write(chunk.subarray(0, room)));
        room = Math.max(0, room - chunk.length);
      });
      child[stream]?.on('end', () => keep(finished.truncated ? '' : decoder.end()));
    }
    // A program may exit without reading its input; its exit code tells the rest.
    child.stdin?.on('error', () => {}).end(input);
    signal?.addEventListener('abort', abort);
    child.on('error', (error) => {
      disarm();
      reject(error);
    });
    child.on('exit', (code, signalName) => {
      disarm();
      finished.exitCode = code ?? 128 + (signalName ? constants.signals[signalName] : 0);
      // The extra turn of the event loop reads what is in the pipes, however late the timer fires.
      timers.push(setTimeout(() => setImmediate(settle), DRAIN_MS));
    });
    child.on('close', settle);
  });
}

/** Runs a system tool in the C locale and returns however it exited. A missing tool is `Unsupported`. */
export async function tryTool(program: string, args: readonly string[], options: RunOptions = {}): Promise<Finished> {
  const env = { LC_ALL: 'C', PATH: toolPath(), ...options.env };
  const finished = await runProgram(program, args, { ...options, env }).catch((error: unknown) => {
    throw errorCode(error) === 'ENOENT' ? new Unsupported(`${program} is not installed`, { cause: error }) : error;
  });
  if (finished.stopped === 'aborted') options.signal?.throwIfAborted();
  if (finished.stopped) throw new Error(`${program} did not finish within its time limit`);
  return finished;
}

/** Runs a system tool that must succeed, and returns all of its standard output. */
export async function tool(program: string, args: readonly string[], options: RunOptions = {}): Promise<string> {
  const finished = await tryTool(program, args, options);
  if (finished.exitCode !== 0) throw new ToolFailed(program, finished);
  if (finished.truncated) throw new Error(`${program} printed more than can be read`);
  return finished.stdout;
}

export async function hasTool(program: string): Promise<boolean> {
  const folders = toolPath().split(':');
  return Promise.any(folders.map((folder) => access(join(folder, program), fileModes.X_OK))).then(
    () => true,
    () => false,
  );
}
