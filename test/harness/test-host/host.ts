// A disposable Debian host with systemd as pid 1, as tests see it.
import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { ensureImage } from './image.ts';
import { Machine } from './machine.ts';
import { capture, type ExecOptions, type ExecResult, run, scriptPath, stdoutOf, TimeoutError } from './programs.ts';
import { openScope, type Scope } from './scope.ts';

export interface HostOptions {
  /** Files and folders to show read-only: from the path in the host to the path on the real machine. */
  binds?: Record<string, string>;
  /** Whether the running node is at /usr/local/bin/node. It is by default. */
  node?: boolean;
}

type InNetwork = (argv: string[]) => string[];

const runAsService = [
  ...['systemd-run', '--quiet', '--pipe', '--wait', '--collect', '--service-type=exec', '--setenv=HOME=/root'],
  // As over SSH: what a command leaves in the background lives on, and a command may itself ask for a reboot.
  ...['--property=KillMode=process', '--property=IgnoreSIGPIPE=no', '--property=DefaultDependencies=no'],
  // By default the journal would get the whole command line, and tests search the journal.
  '--description=Test command',
];

// systemd counts death by SIGTERM as success; a shell in between reports 128 + the signal, and 127 for no program.
const withShellExitCode = ['sh', '-c', '(exec "$@"); exit', 'exec'];

export class TestHost {
  readonly name: string;
  readonly address: string;
  readonly #scope: Scope;
  readonly #machine: Machine;
  readonly #inNetwork: InNetwork;

  private constructor(name: string, address: string, scope: Scope, machine: Machine, inNetwork: InNetwork) {
    this.name = name;
    this.address = address;
    this.#scope = scope;
    this.#machine = machine;
    this.#inNetwork = inNetwork;
  }

  /** Tests call `TestNetwork.boot`. */
  static async boot(name: string, address: string, inNetwork: InNetwork, options: HostOptions): Promise<TestHost> {
    const image = await ensureImage();
    const scope = await openScope();
    const boot = ['bash', scriptPath('boot.sh'), image, scope.folder, name, address, ...bindOptions(options)];
    boot.push(...coverageOptions());
    const machine = new Machine(name, scope, inNetwork(['unshare', '--mount', '--propagation=private', ...boot]));
    const host = new TestHost(name, address, scope, machine, inNetwork);
    try {
      await host.start();
      return host;
    } catch (error) {
      await host.close();
      throw error;
    }
  }

  /**
   * Runs a program as root, as a service, so that it has the host's capabilities, seccomp filter and cgroup.
   * At `timeoutMs` it is killed and the call rejects. A background process must let go of stdout and stderr.
   */
  async exec(argv: string[], options: ExecOptions = {}): Promise<ExecResult> {
    const unit = `test-command-${randomBytes(6).toString('hex')}`;
    // systemd expands variables in arguments, and reads $$ as one dollar sign.
    const literal = [...withShellExitCode, ...argv].map((argument) => argument.split('$').join('$$'));
    try {
      return await capture(await this.#machine.enter([...runAsService, `--unit=${unit}`, '--', ...literal]), options);
    } catch (cause) {
      if (cause instanceof TimeoutError) {
        await capture(await this.#machine.enter(['systemctl', 'kill', '--signal=KILL', unit]));
      }
      throw new Error(`${this.name}: ${argv.join(' ')}: ${(cause as Error).message}`, { cause });
    }
  }

  /** Runs a script with `sh -e` and returns its trimmed output. Throws when it fails. */
  async sh(script: string, options?: ExecOptions): Promise<string> {
    return stdoutOf(await this.exec(['sh', '-ec', script], options), `${this.name}: ${script}`).trim();
  }

  /** Creates missing parent folders. `mode` is a number such as 0o600, or chmod's spelling. */
  async write(path: string, content: string | Uint8Array, mode?: number | string): Promise<void> {
    const script = 'mkdir -p -- "$(dirname -- "$1")"; cat > "$1"; [ -z "$2" ] || chmod -- "$2" "$1"';
    const argv = ['sh', '-ec', script, 'write', path, typeof mode === 'number' ? mode.toString(8) : (mode ?? '')];
    stdoutOf(await this.exec(argv, { input: content }), `${this.name}: writing ${path}`);
  }

  async read(path: string): Promise<string> {
    return stdoutOf(await this.exec(['cat', '--', path]), `${this.name}: reading ${path}`);
  }

  /** Waits out a boot that is under way, so it can be polled across a reboot. */
  async bootId(): Promise<string> {
    await this.ready();
    return this.sh('cat /proc/sys/kernel/random/boot_id');
  }

  /** Waits for a finished boot. Throws when the host is powered off. */
  ready(): Promise<void> {
    return this.#machine.booted();
  }

  /** Waits for a power-off that was asked for inside. */
  poweredOff(): Promise<void> {
    return this.#machine.poweredOff();
  }

  /** Waits for a power-off to finish, then boots the host again with its files as they were. */
  async start(): Promise<void> {
    await this.poweredOff();
    this.#machine.powerOn();
    await this.ready();
  }

  /** Adds an interface on the bridge, up and without an address. It lasts until the host reboots. */
  async addLink(name: string): Promise<void> {
    const peer = ['peer', 'name', name, 'netns', await this.#machine.initPid()];
    const port = `link${randomBytes(5).toString('hex')}`;
    await run(this.#inNetwork(['ip', 'link', 'add', port, 'master', 'br0', 'up', 'type', 'veth', ...peer]));
    stdoutOf(await this.exec(['ip', 'link', 'set', 'dev', name, 'up']), `${this.name}: bringing up ${name}`);
  }

  /** Pulls the plug and discards the host's files. */
  close(): Promise<void> {
    return this.#scope.close();
  }
}

function bindOptions({ binds = {}, node = true }: HostOptions): string[] {
  const quote = (path: string): string => path.replace(/[\\:]/g, '\\$&');
  return Object.entries({ ...(node && { '/usr/local/bin/node': process.execPath }), ...binds }).map(
    ([inHost, onMachine]) => `--bind-ro=${quote(resolve(onMachine))}:${quote(inHost)}`,
  );
}

/** Under `npm run coverage`, the host's services record into the same folder as this machine's programs. */
function coverageOptions(): string[] {
  const folder = process.env.OSAPI_TEST_COVERAGE;
  if (!folder) return [];
  return [`--bind=${folder}:/var/coverage`, 'systemd.setenv=NODE_OPTIONS=--require=/var/coverage/record.cjs'];
}
