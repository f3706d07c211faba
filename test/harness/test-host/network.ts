// A network namespace with a bridge for test hosts and no route out.
import { forward } from './forward.ts';
import { type HostOptions, TestHost } from './host.ts';
import { announced, start } from './programs.ts';
import { openScope, type Scope } from './scope.ts';
import { addStation, type Station } from './station.ts';

const subnet = '10.213.0';

// A bridge without an address of its own takes one of its ports', which would change as hosts come and go.
const setUp = `
  ip link set lo up
  ip link add br0 address 02:00:00:00:00:01 up type bridge
  ip address add ${subnet}.1/24 dev br0
  echo ready
  exec sleep infinity
`;

export class TestNetwork {
  /** The bridge's address, which hosts know as `controller`. */
  readonly address = `${subnet}.1`;
  readonly #scope: Scope;
  readonly #namespace: string;
  readonly #hosts: Promise<TestHost>[] = [];
  #stations = 0;

  private constructor(scope: Scope, namespace: string) {
    this.#scope = scope;
    this.#namespace = namespace;
  }

  static async create(): Promise<TestNetwork> {
    const scope = await openScope();
    try {
      const holder = start(scope.wrap(['unshare', '--net', 'sh', '-ec', setUp]));
      await announced(holder, 'a test network');
      return new TestNetwork(scope, `/proc/${holder.child.pid}/ns/net`);
    } catch (error) {
      await scope.close();
      throw error;
    }
  }

  /** The argv that runs a program in this network, under the same pid. The program ends when the network does. */
  wrap(argv: string[]): string[] {
    return this.#scope.wrap(this.#enter(argv));
  }

  /** Returns a port on this process's 127.0.0.1 that leads to a TCP port inside the network. */
  forward(port: number, address = '127.0.0.1'): Promise<number> {
    return forward((argv) => this.wrap(argv), port, address);
  }

  /** Boots a new host and waits until it is ready. */
  boot(name: string, options: HostOptions = {}): Promise<TestHost> {
    const address = `${subnet}.${10 + this.#hosts.length}`;
    const host = TestHost.boot(name, address, (argv) => this.#enter(argv), options);
    this.#hosts.push(host);
    return host;
  }

  addStation(): Promise<Station> {
    return addStation(this.#scope, (argv) => this.#enter(argv), `${subnet}.${200 + this.#stations++}`);
  }

  async close(): Promise<void> {
    // A host that failed to boot has removed itself, and its caller has the error.
    const closeHost = async (host: Promise<TestHost>): Promise<void> => (await host.catch(() => undefined))?.close();
    try {
      await Promise.all(this.#hosts.map(closeHost));
    } finally {
      await this.#scope.close();
    }
  }

  #enter(argv: string[]): string[] {
    return ['/usr/bin/nsenter', `--net=${this.#namespace}`, '--', ...argv];
  }
}
