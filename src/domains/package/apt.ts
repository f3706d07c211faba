// Runs apt so that it never prompts, waits its turn, and finishes its work whatever becomes of the agent.
import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { pause, within } from '../../async/timing.ts';
import { hasSystemd } from '../../host/platform.ts';
import type { JobContext } from '../../host/provider.ts';
import { hasTool, tool, tryTool } from '../../host/run.ts';
import { messageOf } from '../../text/phrases.ts';
import { complaintIn, type Policy, parsePolicy } from './parse.ts';

const POLL_MS = 250;
const KEPT_OUTPUT = 64 * 1024;
/** Ending dpkg halfway does more harm than letting it run, so this is far beyond the job's own limit. */
const LAST_RESORT_MS = 24 * 3600 * 1000;

const LOCK_FILE = /^\/var\/(lib\/dpkg\/lock(-frontend)?|lib\/apt\/lists\/lock|cache\/apt\/archives\/lock)$/;
const LOCK_TAKEN = /^E: Could not get lock |^dpkg: error: .* locked by another process/m;
const INTERRUPTED = /^E: dpkg was interrupted/m;
const STALE_LISTS = /^E: Failed to fetch /m;

const QUIET_ENVIRONMENT = {
  DEBIAN_FRONTEND: 'noninteractive',
  UCF_FORCE_CONFFOLD: '1',
  APT_LISTCHANGES_FRONTEND: 'none',
  APT_LISTBUGS_FRONTEND: 'none',
  NEEDRESTART_MODE: 'l',
};
const KEEP_CONFIGURATION = ['--force-confdef', '--force-confold'];
/** Otherwise apt reads a name that it does not know as a regular expression. */
const EXACT_NAMES = '-oAPT::Cmd::Pattern-Only=true';
const APT_GET_OPTIONS = [
  ...['--quiet', '--yes', EXACT_NAMES, '-oDpkg::Use-Pty=false'],
  ...KEEP_CONFIGURATION.map((option) => `-oDpkg::Options::=${option}`),
];

class AptFailed extends Error {
  readonly output: string;

  constructor(program: string, output: string) {
    super(`${program} failed: ${complaintIn(output)}`);
    this.output = output;
  }
}

function failedWith(error: unknown, pattern: RegExp): boolean {
  return error instanceof AptFailed && pattern.test(error.output);
}

/** What the lists say of a package, or `undefined` when they do not have it. */
export async function policyOf(name: string): Promise<Policy | undefined> {
  const policy = parsePolicy(await tool('apt-cache', [EXACT_NAMES, 'policy', '--', name]));
  // apt before 2.0 knows nothing of exact names.
  return policy?.name.split(':')[0] === name.split(':')[0] ? policy : undefined;
}

async function lockHolder(): Promise<string | undefined> {
  const listing = await tool('lslocks', ['--json', '--notruncate', '--output', 'PID,COMMAND,PATH']);
  const { locks = [] } = JSON.parse(listing || '{}') as { locks?: { pid: number; command: string; path?: string }[] };
  const lock = locks.find(({ path }) => LOCK_FILE.test(path ?? ''));
  return lock && `process ${lock.pid} (${lock.command}) holds ${lock.path}`;
}

/** One job's use of apt. */
export class Apt {
  readonly #context: JobContext;
  readonly #lockSeconds: number;

  constructor(context: JobContext, lockSeconds: number) {
    this.#context = context;
    this.#lockSeconds = lockSeconds;
  }

  /** What `apt-get` would print. It waits for the lock too, because another program's half-done work looks broken. */
  simulate(args: string[]): Promise<string> {
    return this.#inTurn(async () => {
      const { exitCode, stdout, stderr } = await tryTool('apt-get', [...APT_GET_OPTIONS, '--simulate', ...args]);
      if (exitCode !== 0) throw new AptFailed('apt-get', stdout + stderr);
      return stdout;
    });
  }

  /** Runs `apt-get`, and first mends what commonly stops it: a dpkg that was cut short, and stale lists. */
  async get(args: string[]): Promise<void> {
    const attempt = (): Promise<void> => this.run('apt-get', [...APT_GET_OPTIONS, ...args]);
    await attempt()
      .catch(async (error: unknown) => {
        if (!failedWith(error, INTERRUPTED)) throw error;
        this.#context.warn('dpkg had been interrupted earlier, so its work was finished first');
        await this.run('dpkg', [...KEEP_CONFIGURATION, '--configure', '--pending']);
        await attempt();
      })
      .catch(async (error: unknown) => {
        if (!failedWith(error, STALE_LISTS)) throw error;
        await this.refreshWhatAnswers();
        await attempt();
      });
  }

  /** Fails if any source does, which by itself apt only warns of. */
  refresh(): Promise<void> {
    return this.run('apt-get', ['--quiet', '-oAPT::Update::Error-Mode=any', 'update']);
  }

  /** One broken source must not keep out a package that another has. */
  refreshWhatAnswers(): Promise<void> {
    return this.refresh().catch((error: unknown) => {
      if (!failedWith(error, /^E: (Failed to fetch|The repository) /m)) throw error;
      this.#context.warn(`not every package list could be refreshed: ${messageOf(error)}`);
    });
  }

  run(program: string, args: string[]): Promise<void> {
    return this.#inTurn(() => this.#runDetached(program, args));
  }

  /** apt's own waiting covers one of its four locks, and neither apt-mark nor dpkg. */
  async #inTurn<T>(action: () => Promise<T>): Promise<T> {
    const { signal, output } = this.#context;
    const deadline = performance.now() + this.#lockSeconds * 1000;
    let announced: string | undefined;
    for (; ; await pause(POLL_MS * 2, signal)) {
      signal.throwIfAborted();
      const late = performance.now() >= deadline;
      const holder = await lockHolder();
      if (holder && late) throw new Error(`apt is in use: ${holder}, and still did after ${this.#lockSeconds}s`);
      if (holder && holder !== announced) output('stderr', `Waiting: ${holder}\n`);
      announced = holder;
      if (holder) continue;
      try {
        return await action();
      } catch (error) {
        if (late || !failedWith(error, LOCK_TAKEN)) throw error;
      }
    }
  }

  /** In a scope of its own systemd does not end it with the agent's service, and a file cannot close as a pipe can. */
  async #runDetached(program: string, args: string[]): Promise<void> {
    const { signal, stateDir } = this.#context;
    const path = join(stateDir, 'apt.log');
    const scoped = (await hasSystemd()) && (await hasTool('systemd-run'));
    const scope = scoped ? ['systemd-run', '--scope', '--quiet', '--collect', `--description=OSAPI: ${program}`] : [];
    // A program that an earlier agent started may still be writing to the old file.
    await rm(path, { force: true });
    const log = await open(path, 'wx+', 0o600);
    try {
      const redirect = ['-c', 'exec "$@" >>"$0" 2>&1', path];
      const options = { cwd: '/', env: QUIET_ENVIRONMENT, timeoutMs: LAST_RESORT_MS };
      const running = tryTool('sh', [...redirect, ...scope, program, ...args], options);
      const decoder = new StringDecoder();
      let output = '';
      for (;;) {
        const finished = await within(POLL_MS, running);
        const text = decoder.write(await log.readFile());
        if (text) this.#context.output('stdout', text);
        output = (output + text).slice(-KEPT_OUTPUT);
        if (finished?.exitCode === 0) return;
        if (finished) throw new AptFailed(program, output);
        if (signal.aborted) throw new Error(`${messageOf(signal.reason)}; ${program} goes on, and writes to ${path}`);
      }
    } finally {
      await log.close();
    }
  }
}
