// The built `osapi` program, as a process that a test can read, kill and start again.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { variableOf } from '../../src/config/load.ts';

export const projectRoot = join(import.meta.dirname, '../..');
export const launcher = join(projectRoot, 'bin/osapi');

/** Configuration by dotted key, such as `{ 'agent.max_jobs': 2 }`. */
export type Settings = Record<string, string | number | boolean | object | undefined>;

export function variablesOf(settings: Settings): Record<string, string> {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([key, value]) => [variableOf(key), typeof value === 'object' ? JSON.stringify(value) : String(value)]),
  );
}

export interface ProgramOptions {
  settings?: Settings;
  env?: Record<string, string>;
  input?: string;
  /** A TypeScript file to run in place of `osapi`. */
  script?: string;
  /** Another program altogether. */
  binary?: string;
  /** Puts the command inside something else, such as a test network. */
  wrap?: (argv: string[]) => string[];
}

export interface Ended {
  code: number | null;
  stdout: string;
  stderr: string;
}

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

export class Program {
  stdout = '';
  stderr = '';
  ended!: Promise<Ended>;
  readonly #args: string[];
  readonly #options: ProgramOptions;
  #child!: ChildProcess;

  constructor(args: string[], options: ProgramOptions = {}) {
    this.#args = args;
    this.#options = options;
    this.start();
  }

  get pid(): number {
    return this.#child.pid ?? 0;
  }

  get isRunning(): boolean {
    return running.has(this.#child);
  }

  /** The signal or exit code. */
  get endedBy(): string | number | null {
    return this.#child.signalCode ?? this.#child.exitCode;
  }

  /** Starts it afresh, with empty `stdout` and `stderr`. */
  start(changed: Settings = {}): this {
    const { settings, env, input, script, binary, wrap = (argv) => argv } = this.#options;
    const main = script ? ['--import', createRequire(import.meta.url).resolve('tsx'), script] : [launcher];
    const [program = '', ...args] = wrap([...(binary ? [binary] : [process.execPath, ...main]), ...this.#args]);
    const inherited = Object.entries(process.env).filter(([name]) => !/^(OSAPI_|(FORCE|NO)_COLOR$)/.test(name));
    const child = spawn(program, args, {
      env: { ...Object.fromEntries(inherited), ...variablesOf({ ...settings, ...changed }), ...env },
    });
    this.#child = child;
    running.add(child);
    child.stdin.on('error', () => {}).end(input);
    for (const stream of ['stdout', 'stderr'] as const) {
      this[stream] = '';
      child[stream].setEncoding('utf8').on('data', (text) => {
        this[stream] += text;
      });
    }
    this.ended = once(child, 'close').then(([code]) => {
      running.delete(child);
      return { code, stdout: this.stdout, stderr: this.stderr };
    });
    return this;
  }

  /** Waits until it has printed this, on either stream. */
  async printed(pattern: RegExp | string): Promise<void> {
    await eventually(() => {
      const text = this.stdout + this.stderr;
      if (typeof pattern === 'string' ? text.includes(pattern) : pattern.test(text)) return true;
      throw new Error(`osapi ${this.#args.join(' ')} did not print ${pattern}:\n${text}`);
    });
  }

  signal(name: NodeJS.Signals): void {
    this.#child.kill(name);
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<Ended> {
    this.signal(signal);
    return this.ended;
  }
}

/** Tries until the check neither throws nor gives `false` or `undefined`, and returns what it gave. */
export async function eventually<T>(check: () => T | Promise<T>, timeoutMs = 45_000): Promise<NonNullable<T>> {
  for (const deadline = performance.now() + timeoutMs; ; await new Promise((wake) => setTimeout(wake, 50))) {
    try {
      const value = await check();
      if (value === false || value === undefined || value === null) throw new Error(`never came true: ${check}`);
      return value;
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
  }
}

const PORTS_PER_WORKER = 2000;
const firstPort = 12_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 10) * PORTS_PER_WORKER;
let portsTaken = Math.floor(Math.random() * PORTS_PER_WORKER);

/**
 * Nothing else takes it while its server is down: each worker counts through a range of its own, below the one that the
 * kernel uses for outgoing connections.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = firstPort + (portsTaken++ % PORTS_PER_WORKER);
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').catch(() => false)) return once(server.close(), 'close').then(() => port);
  }
}
