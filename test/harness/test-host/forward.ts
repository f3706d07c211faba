// Makes a TCP port inside a network namespace reachable from this process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { plainEnv, scriptPath } from './programs.ts';

/**
 * A socket stays in the namespace where it was made. So the listener is made here and handed to a relay inside, and
 * no traffic passes through this process. The relay lasts as long as the network that `wrap` belongs to.
 */
export async function forward(wrap: (argv: string[]) => string[], port: number, address: string): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const [program = '', ...args] = wrap([process.execPath, scriptPath('relay.mjs')]);
    const relay = spawn(program, args, { env: plainEnv, stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
    await new Promise((resolve, reject) => {
      relay.once('message', resolve).on('error', reject);
      relay.once('exit', () => reject(new Error(`the relay to ${address}:${port} ended`)));
      relay.send({ port, address }, server);
    });
    return (server.address() as AddressInfo).port;
  } finally {
    server.close();
  }
}
