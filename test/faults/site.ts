// Brokers, controllers and agents, each in a network namespace of its own, with the ways in which they can fail.
import { appendFileSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findServer } from '../../src/broker/server-binary.ts';
import { httpTransport } from '../../src/cli/http-transport.ts';
import { Client } from '../../src/sdk/index.ts';
import { eventually, Program, type ProgramOptions, projectRoot, type Settings } from '../harness/program.ts';
import { TestNetwork } from '../harness/test-host/index.ts';
import { run } from '../harness/test-host/programs.ts';
import type { Station } from '../harness/test-host/station.ts';

export const HOSTS = ['a', 'b', 'c'];
const SETTINGS = {
  'controller.metrics.enabled': false,
  'agent.metrics.enabled': false,
  'nats.server.metrics.enabled': false,
};

export interface Member {
  name: string;
  station: Station;
  program: Program;
  /** The process that does the work, where that is the program's child. */
  worker?(): number;
}

export class Site {
  readonly folder = mkdtempSync(join(tmpdir(), 'osapi-site-'));
  readonly brokers: Member[] = [];
  readonly controllers: Member[] = [];
  readonly agents: Member[] = [];
  /** One for each controller. */
  readonly clients: Client[] = [];
  network!: TestNetwork;

  /** The managed broker and one controller. */
  async startSingle(): Promise<void> {
    this.network = await TestNetwork.create();
    const station = await this.network.addStation();
    const settings = {
      ...SETTINGS,
      state_dir: this.folder,
      // Hosts are given up within the length of a fault. A cluster's elections take too long for that.
      'nats.registry.ttl': '6s',
      'nats.server.host': station.address,
      'controller.api.host': '0.0.0.0',
    };
    const broker = await this.#add(this.brokers, 'nats', ['nats', 'server', 'start'], { settings }, station);
    broker.worker = () => Number(readFileSync(join(this.folder, 'nats/server.pid'), 'utf8'));
    await this.#addController('controller', [], settings, this.folder);
    await this.#addAgents(settings);
  }

  /** Three nats-servers and two controllers, set up from examples/cluster as docs/production.md says. */
  async startCluster(more: (network: TestNetwork) => Promise<Settings>): Promise<void> {
    this.network = await TestNetwork.create();
    const stations = [
      await this.network.addStation(),
      await this.network.addStation(),
      await this.network.addStation(),
    ];
    const place = (name: string, text: string): string => {
      writeFileSync(join(this.folder, name), text);
      return join(this.folder, name);
    };
    const example = (name: string): string =>
      readFileSync(join(projectRoot, 'examples/cluster', name), 'utf8')
        .replaceAll('/etc/osapi/tls', this.folder)
        .replace(/nats-(\d)\.example\.com/g, (_, number) => stations[number - 1].address);
    await makeCertificates(this.folder, stations);
    const file = ['-f', place('osapi.yaml', example('osapi.yaml'))];
    const [first, second] = [join(this.folder, 'first'), join(this.folder, 'second')];
    const access = await new Program([...file, 'nats', 'server', 'access'], { settings: { state_dir: first } }).ended;
    place('access.conf', access.stdout);
    const { binary } = await findServer(undefined);
    for (const [index, station] of stations.entries()) {
      const name = `nats-${index + 1}`;
      const text = example('nats.conf')
        .replace('"nats-1"', `"${name}"`)
        .replace('/var/lib/nats', join(this.folder, name));
      await this.#add(this.brokers, name, ['--config', place(`${name}.conf`, text)], { binary }, station);
    }
    const settings = { ...SETTINGS, 'controller.pki.auto_accept': true, ...(await more(this.network)) };
    const { program } = await this.#addController('first', file, { ...settings, state_dir: first }, first);
    cpSync(first, second, { recursive: true });
    await this.#addController('second', file, { ...settings, state_dir: second }, second);
    const joinString = await eventually(() => /--join (\S+)/.exec(program.stdout)?.[1]);
    await this.#addAgents({ ...SETTINGS, state_dir: join(this.folder, 'agents'), 'agent.join': joinString });
  }

  /** Waits until every host answers through every controller that runs. */
  async whole(): Promise<void> {
    for (const [index, client] of this.clients.entries()) {
      if (!this.controllers[index].program.isRunning) continue;
      await eventually(async () => {
        const { results } = await client.hostname.get('_all', { wait: '2s', signal: AbortSignal.timeout(10_000) });
        if (results.filter(({ status }) => status === 'ok').length === HOSTS.length) return true;
        throw new Error(`not every host answers: ${JSON.stringify(results)}`);
      }, 120_000).catch((cause) => {
        throw new Error(`the site does not recover:\n${this.logs()}`, { cause });
      });
    }
  }

  /** The end of what each has logged, for a failure's message. */
  logs(): string {
    const all = [...this.brokers, ...this.controllers, ...this.agents];
    return all
      .map(({ name, program }) => `--- ${name}\n${program.stderr.replace(/.*[Rr]oute.*\n/g, '').slice(-1500)}`)
      .join('\n');
  }

  async close(): Promise<void> {
    await this.network?.close();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 10 });
  }

  async #add(to: Member[], name: string, args: string[], options: ProgramOptions, given?: Station): Promise<Member> {
    const station = given ?? (await this.network.addStation());
    const member = { name, station, program: new Program(args, { ...options, wrap: station.wrap }) };
    to.push(member);
    return member;
  }

  async #addController(name: string, flags: string[], settings: Settings, folder: string): Promise<Member> {
    const member = await this.#add(this.controllers, name, [...flags, 'controller', 'start'], { settings });
    await member.program.printed('OSAPI is running');
    const read = (file: string): string => readFileSync(join(folder, file), 'utf8').trim();
    const secure = read('controller.url').startsWith('https');
    const url = `${secure ? 'https' : 'http'}://127.0.0.1:${await this.network.forward(8080, member.station.address)}`;
    const transport = httpTransport(secure ? { ca: read('pki/authority.pem') } : undefined);
    this.clients.push(new Client({ url, token: read('admin.token'), transport }));
    return member;
  }

  async #addAgents(settings: Settings): Promise<void> {
    for (const name of HOSTS) {
      const own = { ...settings, 'agent.hostname': name, 'agent.machine_id': name };
      await this.#add(this.agents, name, ['agent', 'start'], { settings: own });
    }
    await this.whole();
  }
}

async function makeCertificates(folder: string, stations: Station[]): Promise<void> {
  const request = (name: string, ...more: string[]): Promise<string> =>
    run([
      ...'openssl req -x509 -newkey ed25519 -noenc -days 2'.split(' '),
      ...['-subj', `/CN=${name}`, '-keyout', join(folder, `${name}.key`), '-out', join(folder, `${name}.pem`), ...more],
    ]);
  await request('ca');
  await request(
    'server',
    ...['-CA', join(folder, 'ca.pem'), '-CAkey', join(folder, 'ca.key'), '-addext', 'basicConstraints=CA:FALSE'],
    ...['-addext', `subjectAltName=${stations.map(({ address }) => `IP:${address}`)}`],
  );
  appendFileSync(join(folder, 'server.pem'), readFileSync(join(folder, 'ca.pem')));
}
