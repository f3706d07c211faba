// Stands between a component and the broker, so that a test can hold back or alter what passes.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { freePort } from './program.ts';
import type { System } from './system.ts';

/** Gives what is to pass now. `later` passes more, in the same direction. */
type Filter = (text: string, later: (text: string) => void) => string;

/** Gives the relay's port. It lasts as long as the test's process. */
export async function relayTo(system: System, filters: { toBroker: Filter; fromBroker?: Filter }): Promise<number> {
  const relay = createServer((component) => {
    const broker = connect(Number(system.settings['nats.server.port']), '127.0.0.1');
    for (const [from, to, filter] of [
      [component, broker, filters.toBroker],
      [broker, component, filters.fromBroker],
    ] as const) {
      const pass = (text: string): void => void to.write(text, 'latin1');
      from.setEncoding('latin1').on('data', (text: string) => pass(filter ? filter(text, pass) : text));
      from.on('error', () => {}).on('close', () => to.destroy());
    }
  });
  const port = await freePort();
  await once(relay.listen(port, '127.0.0.1').unref(), 'listening');
  return port;
}
