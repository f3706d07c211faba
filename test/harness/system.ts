// A whole OSAPI of real processes, with its own state folder and ports.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { signToken, type TokenRequest } from '../../src/auth/tokens.ts';
import { Client } from '../../src/sdk/index.ts';
import { type Ended, eventually, freePort, Program, type ProgramOptions, type Settings } from './program.ts';
import type { TestNetwork } from './test-host/index.ts';

export interface SystemOptions {
  /** For every component. */
  settings?: Settings;
  /** Agents to start, by hostname, with their own settings. They run on this machine: send them no changes to it. */
  agents?: Record<string, Settings>;
  /** Runs the broker and the controller in there, listening for its hosts. */
  network?: TestNetwork;
  /** A state folder that has data already. It is removed when the system closes. */
  folder?: string;
}

export class System {
  /** The state folder. Tests may keep files in it. */
  folder!: string;
  url!: string;
  /** An SDK client with the admin role. */
  client!: Client;
  adminToken!: string;
  settings!: Settings;
  broker!: Program;
  controller!: Program;
  readonly agents: Record<string, Program> = {};
  readonly #programs: Program[] = [];
  #wrap: ProgramOptions['wrap'];

  async start({ settings, agents = {}, network, folder }: SystemOptions = {}): Promise<this> {
    const port = await freePort();
    this.folder = folder ?? mkdtempSync(join(tmpdir(), 'osapi-system-'));
    this.settings = {
      state_dir: this.folder,
      'controller.api.port': port,
      'nats.server.port': await freePort(),
      'nats.server.host': network?.address,
      'controller.metrics.enabled': false,
      'agent.metrics.enabled': false,
      'nats.server.metrics.enabled': false,
      ...settings,
    };
    this.#wrap = network && ((argv) => network.wrap(argv));
    this.url = `http://127.0.0.1:${network ? await network.forward(port) : port}`;
    this.broker = this.run(['nats', 'server', 'start']);
    this.controller = this.run(['controller', 'start']);
    await this.ready();
    this.adminToken = this.secret('admin.token');
    this.client = new Client({ url: this.url, token: this.adminToken });
    await Promise.all(Object.entries(agents).map(([name, own]) => this.startAgent(name, own)));
    return this;
  }

  /** Waits until the controller can take jobs. */
  async ready(): Promise<void> {
    // Node 20's fetch never settles when the peer closes at once, as a relay with nothing behind it does.
    const ask = () => fetch(`${this.url}/health/ready`, { signal: AbortSignal.timeout(2000) });
    await eventually(async () => (await ask()).ok).catch((cause) => {
      throw new Error(`the controller is not ready:\n${this.broker.stderr}\n${this.controller.stderr}`, { cause });
    });
  }

  async restartController(changed: Settings = {}): Promise<void> {
    await this.controller.stop();
    this.controller.start(changed);
    await this.ready();
  }

  /** A further controller on the same broker. Resolves once it can take jobs. */
  async addController(settings: Settings = {}): Promise<{ program: Program; url: string; client: Client }> {
    const port = await freePort();
    const program = this.run(['controller', 'start'], { settings: { 'controller.api.port': port, ...settings } });
    await program.printed('OSAPI is running');
    const url = `http://127.0.0.1:${port}`;
    const client = new Client({ url, token: this.adminToken });
    await eventually(() => client.health.ready());
    return { program, url, client };
  }

  /** Starts `osapi` with this system's settings. It is killed when the system closes. */
  run(args: string[], options: ProgramOptions = {}): Program {
    const settings = { ...this.settings, ...options.settings };
    const program = new Program(args, { wrap: this.#wrap, ...options, settings });
    this.#programs.push(program);
    return program;
  }

  /** Runs `osapi client ...` to its end. */
  cli(args: string[], options?: ProgramOptions): Promise<Ended> {
    return this.run(['client', ...args], options).ended;
  }

  /** Its machine id is `id-<hostname>`. Resolves once it takes jobs. */
  async startAgent(hostname: string, settings: Settings = {}): Promise<Program> {
    const identity = { 'agent.hostname': hostname, 'agent.machine_id': `id-${hostname.replaceAll('.', '-')}` };
    const agent = this.run(['agent', 'start'], { settings: { ...identity, ...settings } });
    this.agents[hostname] = agent;
    await agent.printed('the agent is ready');
    await this.answers(identity['agent.machine_id']);
    return agent;
  }

  /** Waits until every host of the target answers a query. */
  async answers(target: string): Promise<void> {
    await eventually(async () => {
      const { results } = await this.client.hostname.get(target, { wait: '2s' });
      const failed = results.find(({ status }) => status !== 'ok');
      if (failed) throw new Error(`${failed.hostname} does not answer: ${failed.error}`);
      return true;
    });
  }

  secret(name: string): string {
    return readFileSync(join(this.folder, name), 'utf8').trim();
  }

  token(request: Partial<TokenRequest>): Promise<string> {
    return signToken(this.secret('signing.key'), { subject: 'test', roles: ['admin'], ...request });
  }

  async clientFor(request: Partial<TokenRequest>): Promise<Client> {
    return new Client({ url: this.url, token: await this.token(request) });
  }

  /** A plain HTTP request, as admin unless the headers say otherwise. */
  fetch(path: string, init: RequestInit = {}): Promise<Response> {
    const json = typeof init.body === 'string' && { 'content-type': 'application/json' };
    const headers = { authorization: `Bearer ${this.adminToken}`, ...json, ...init.headers };
    return fetch(this.url + path, { ...init, headers });
  }

  /** The process id of nats-server itself, which is the broker's child. */
  serverPid(): number {
    return Number(this.secret('nats/server.pid'));
  }

  async close(): Promise<void> {
    await Promise.all(this.#programs.map((program) => program.stop(program === this.broker ? 'SIGTERM' : 'SIGKILL')));
    if (this.folder) rmSync(this.folder, { recursive: true, force: true, maxRetries: 10 });
  }
}

/** A system that lasts for the enclosing `describe`, or the file. */
export function useSystem(options?: SystemOptions): System {
  const system = new System();
  beforeAll(async () => void (await system.start(options)));
  afterAll(() => system.close());
  return system;
}
