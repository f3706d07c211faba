// The power switch of one test host, and the way into its namespaces.
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { capture, type Started, start } from './programs.ts';
import type { Scope } from './scope.ts';

const patienceMs = 90_000;

export class Machine {
  readonly #name: string;
  readonly #scope: Scope;
  readonly #bootArgv: string[];
  #running: Started | undefined;
  #console = '';

  constructor(name: string, scope: Scope, bootArgv: string[]) {
    this.#name = name;
    this.#scope = scope;
    this.#bootArgv = bootArgv;
  }

  powerOn(): void {
    this.#console = '';
    this.#running = start(this.#scope.wrap(this.#bootArgv));
    for (const stream of [this.#running.child.stdout, this.#running.child.stderr]) {
      stream.on('data', (chunk: Buffer) => (this.#console = (this.#console + chunk).slice(-3000)));
    }
    this.#running.ended.then(() => (this.#running = undefined));
  }

  poweredOff(): Promise<void> {
    return this.#until('power off', async () => !this.#running);
  }

  booted(): Promise<void> {
    return this.#until('boot', async () => {
      if (!this.#running) throw new Error(`${this.#name} is powered off. Its console:\n${this.#console}`);
      // In the middle of a reboot there is no systemd to ask, or it goes away while answering.
      const state = await this.enter(['systemctl', 'is-system-running'])
        .then((argv) => capture(argv, { timeoutMs: patienceMs }))
        .catch(() => undefined);
      return /^(running|degraded)$/m.test(state?.stdout ?? '');
    });
  }

  /** The pid, as the real machine counts, of the host's systemd. */
  async initPid(): Promise<string> {
    const read = (path: string): Promise<string> => readFile(path, 'utf8').catch(() => '');
    // Only systemd moves itself to init.scope, so what is found there already has the host's root folder.
    const pids = await read(`${this.#scope.cgroup}/payload/init.scope/cgroup.procs`);
    for (const pid of pids.match(/\d+/g) ?? []) {
      if (/^NSpid:\t\d+\t1$/m.test(await read(`/proc/${pid}/status`))) return pid;
    }
    throw new Error(`${this.#name} is not running`);
  }

  /** Such a program keeps the real machine's capabilities, so this is only for talking to the host's systemd. */
  async enter(argv: string[]): Promise<string[]> {
    const namespaces = ['--mount', '--uts', '--ipc', '--net', '--pid', '--cgroup', '--root', '--wd'];
    return ['nsenter', '--target', await this.initPid(), ...namespaces, '--', ...argv];
  }

  async #until(event: string, happened: () => Promise<boolean>): Promise<void> {
    const deadline = Date.now() + patienceMs;
    while (!(await happened())) {
      if (Date.now() > deadline) throw new Error(`${this.#name} did not ${event}. Its console:\n${this.#console}`);
      await sleep(100);
    }
  }
}
