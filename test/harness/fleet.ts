// The built agent as a service inside test hosts, against a real controller. Use it inside `describeWith('hosts')`.
import { afterAll, beforeAll } from 'vitest';
import type { Client } from '../../src/sdk/index.ts';
import { projectRoot, type Settings, variablesOf } from './program.ts';
import { System } from './system.ts';
import { type TestHost, TestNetwork } from './test-host/index.ts';

export interface FleetOptions {
  /** For the broker and the controller. */
  settings?: Settings;
  /** For every agent. */
  agent?: Settings;
  /** Runs on each host before its agent starts. */
  prepare?(host: TestHost): Promise<unknown>;
}

export class Fleet {
  readonly system = new System();
  network!: TestNetwork;
  hosts: TestHost[] = [];

  /** The first host. Its `name` is its target. */
  get host(): TestHost {
    return this.hosts[0] as TestHost;
  }

  get client(): Client {
    return this.system.client;
  }

  async start(names: string[], { settings, agent, prepare }: FleetOptions = {}): Promise<this> {
    this.network = await TestNetwork.create();
    const booting = Promise.all(names.map((name) => this.network.boot(name, { binds: { '/opt/osapi': projectRoot } })));
    [this.hosts] = await Promise.all([booting, this.system.start({ settings, network: this.network })]);
    await Promise.all(
      this.hosts.map(async (host) => {
        await prepare?.(host);
        await this.installAgent(host, { settings: agent });
        await this.system.answers(host.name);
      }),
    );
    return this;
  }

  /** Installs, enables and starts an agent's unit. A second one on a host needs its own hostname and machine id. */
  async installAgent(
    host: TestHost,
    { unit = 'osapi-agent', user = 'root', settings = {} as Settings | undefined } = {},
  ): Promise<void> {
    const variables = variablesOf({
      state_dir: `/var/lib/${unit}`,
      'agent.nats.host': this.network.address,
      'agent.nats.port': this.system.settings['nats.server.port'],
      'agent.nats.auth.username': 'osapi',
      'agent.nats.auth.password': this.system.secret('broker.password'),
      ...settings,
    });
    const lines = [
      '[Service]',
      'ExecStart=/usr/local/bin/node /opt/osapi/bin/osapi agent start',
      ...[`User=${user}`, `StateDirectory=${unit}`, 'Restart=always', 'RestartSec=200ms', 'KillMode=mixed'],
      ...Object.entries(variables).map(([name, value]) => `Environment=${JSON.stringify(`${name}=${value}`)}`),
      ...['[Unit]', 'StartLimitIntervalSec=0', '[Install]', 'WantedBy=multi-user.target', ''],
    ];
    await host.write(`/etc/systemd/system/${unit}.service`, lines.join('\n'));
    await host.sh(`systemctl enable --now ${unit}`);
  }

  /** A further agent on the first host, in the unit `osapi-NAME`. Resolves once it answers to the name. */
  async addAgent(name: string, user = 'root'): Promise<void> {
    const settings = { 'agent.hostname': name, 'agent.machine_id': name };
    await this.installAgent(this.host, { unit: `osapi-${name}`, user, settings });
    await this.system.answers(name);
  }

  async close(): Promise<void> {
    await this.system.close();
    await this.network?.close();
  }
}

/** A fleet that lasts for the enclosing `describeWith`. */
export function useFleet(names: string[], options?: FleetOptions): Fleet {
  const fleet = new Fleet();
  beforeAll(async () => void (await fleet.start(names, options)), 600_000);
  afterAll(() => fleet.close());
  return fleet;
}
