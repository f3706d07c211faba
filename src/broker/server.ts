// Runs nats-server as a child that is started again when it dies, and that never outlives this process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { backoff, deferred, pause, within } from '../async/timing.ts';
import { hostAndPort } from '../config/addresses.ts';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { readPrivate, writePrivate } from '../config/state-files.ts';
import type { Logger } from '../telemetry/log.ts';
import { findServer } from './server-binary.ts';
import { serverConfig, storeDir } from './server-config.ts';

/** The shell becomes the server, after leaving a watcher that stops it when our end of the pipe closes, even on SIGKILL. */
const TETHERED = 'exec 3<&0; (read -r _ <&3; kill $$) >/dev/null 2>&1 & exec "$@" 3<&- </dev/null';

interface Running {
  pid: number;
  /** Gives the server's last complaint. */
  exited: Promise<string>;
  stop(): Promise<void>;
}

export interface ManagedServer {
  address: string;
  /** `undefined` while it is being started again. */
  pid(): number | undefined;
  stop(): Promise<void>;
}

function usesFile(pid: string | undefined, file: string): boolean {
  try {
    return readFileSync(`/proc/${Number(pid)}/cmdline`, 'utf8')
      .split('\0')
      .includes(file);
  } catch {
    return false;
  }
}

function filesOf(config: Config): [file: string, pidFile: string] {
  return [join(storeDir(config), 'server.conf'), join(storeDir(config), 'server.pid')];
}

/** Where the server that has this configuration's store listens, if there is one. */
export function runningServer(config: Config): { host: string; port: number; tls?: object } | undefined {
  const [file, pidFile] = filesOf(config);
  return usesFile(readPrivate(pidFile), file) ? JSON.parse(readPrivate(file) ?? '') : undefined;
}

/** Two servers on one store would ruin it, and nats-server does not check. One that is just leaving gets a moment. */
async function awaitFreeStore(pidFile: string, file: string): Promise<void> {
  for (let tries = 0; usesFile(readPrivate(pidFile), file); tries++) {
    if (tries === 30)
      throw new UsageError(`OSAPI's broker is already running on this state_dir, as process ${readPrivate(pidFile)}`);
    await pause(100);
  }
}

async function launch(command: string[], address: string, log: Logger): Promise<Running> {
  const child = spawn('/bin/sh', ['-c', TETHERED, 'sh', ...command], {
    detached: true,
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  const ready = deferred<true>();
  let complaint = '';
  createInterface({ input: child.stderr }).on('line', (row) => {
    const [, level = 'FTL', said = row] = /^\[\d+\] \[(\w+)\] (.*)$/.exec(row) ?? [];
    if (said === 'Server is ready') ready.resolve(true);
    if (level === 'FTL') complaint = said;
    log[level === 'ERR' || (level === 'WRN' && !said.startsWith('Plaintext')) ? 'warn' : 'debug'](said);
  });
  const exited = once(child, 'close').then(
    ([code, signal]) => complaint || `it ended with ${signal ?? `code ${code}`}`,
  );
  if ((await Promise.race([ready.promise, exited])) !== true) {
    const reason = await exited;
    if (!reason.includes('address already in use')) throw new UsageError(`nats-server did not start: ${reason}`);
    throw new UsageError(`the broker's address ${address} is in use: stop what holds it, or set nats.server.port`);
  }
  return {
    pid: child.pid ?? 0,
    exited,
    async stop() {
      child.kill('SIGTERM');
      if (!(await within(20_000, exited))) child.kill('SIGKILL');
      await exited;
    },
  };
}

export async function startServer(config: Config, log: Logger): Promise<ManagedServer> {
  const { host, port, auth, binary: configured } = config.nats.server;
  if (port === 0) throw new UsageError('nats.server.port must not be 0: the other components have to know it');
  const { binary, version } = await findServer(configured);
  const [file, pidFile] = filesOf(config);
  const address = hostAndPort(host, port);
  await awaitFreeStore(pidFile, file);
  writePrivate(file, await serverConfig(config));
  if (auth.type === 'none')
    log.warn('the broker asks for no credentials: whoever reaches it can run commands on every host');
  const command = [binary, '--config', file, '--pid', pidFile];
  const stopping = new AbortController();
  let running: Running | undefined = await launch(command, address, log);
  log.info({ address, version, pid: running.pid }, 'the broker is listening');

  const supervising = (async () => {
    for (let failures = 0; !stopping.signal.aborted; ) {
      const reason = await running?.exited;
      running = undefined;
      if (reason && !stopping.signal.aborted) log.error({ error: reason }, 'nats-server stopped; starting it again');
      await pause(backoff(failures), stopping.signal);
      if (stopping.signal.aborted) return;
      running = await launch(command, address, log).catch(
        (error: unknown) => void log.error({ error }, 'no broker yet'),
      );
      failures = running ? 0 : failures + 1;
    }
    await running?.stop();
  })();

  return {
    address,
    pid: () => running?.pid,
    async stop() {
      stopping.abort();
      await running?.stop();
      await supervising;
    },
  };
}
