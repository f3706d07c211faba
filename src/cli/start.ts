// Runs components in this process, until a signal stops them.
import { setFlagsFromString } from 'node:v8';
import { deferred, within } from '../async/timing.ts';
import type { Component } from '../component.ts';
import type { Config } from '../config/schema.ts';
import { requireOwnStateDir } from '../config/state-files.ts';
import { createLogger, type Logger } from '../telemetry/log.ts';
import { startTracing, stopTracing } from '../telemetry/tracing.ts';

export type ComponentName = 'nats' | 'controller' | 'agent';

/** Each is loaded only when it runs: an agent never loads the HTTP server. */
const STARTERS: Record<ComponentName, (config: Config, log: Logger, ownKey?: string) => Promise<Component>> = {
  nats: async (config, log) => (await import('../broker/component.ts')).startBroker(config, log),
  controller: async (config, log, ownKey) =>
    (await import('../controller/controller.ts')).startController(config, log, ownKey),
  agent: async (config, log) => (await import('../agent/agent.ts')).startAgent(config, log),
};

/** How long the banner waits for an agent, which may itself be waiting for an operator. */
const AGENT_MS = 5000;

async function agentKeyOf(config: Config): Promise<string> {
  const [{ agentKey }, { machineIdOf }] = await Promise.all([
    import('../agent/enrolment.ts'),
    import('../agent/identity.ts'),
  ]);
  return agentKey(config, await machineIdOf(config)).publicKey;
}

/** Rejects with what made one of them fail. A second signal ends the process at once. */
export async function runComponents(config: Config, names: readonly ComponentName[]): Promise<void> {
  if (names.some((name) => name !== 'agent')) requireOwnStateDir(config);
  const log = createLogger(config.debug);
  // Only a debug log shows stacks, and the broker's client makes an error, with its stack, for every answered request.
  if (!config.debug) Error.stackTraceLimit = 0;
  // On a large machine V8 would let the heap grow to four times what is alive.
  setFlagsFromString('--heap-growing-percent=30');
  const stop = deferred();
  let signalled: number | undefined;
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) {
    process.on(signal, () => {
      // npm passes on the terminal's Ctrl-C, so one key press can arrive twice.
      if (signalled && performance.now() - signalled > 500) process.exit(1);
      signalled ??= performance.now();
      stop.resolve();
    });
  }
  // Node would answer this one by opening a debugger, through which any local user could act as this process.
  process.on('SIGUSR1', () => {});
  process.on('unhandledRejection', (error) => log.error({ error }, 'an error was not handled'));
  await startTracing(config, names.length === 1 ? `osapi-${names[0]}` : 'osapi');
  const ownKey = names.length > 1 && config.controller.pki.enabled ? await agentKeyOf(config) : undefined;
  const running: Component[] = [];
  try {
    for (const name of ['nats', 'controller', 'agent'] as const) {
      if (!names.includes(name) || signalled) continue;
      const component = await STARTERS[name](config, log.child({ subsystem: name }), ownKey);
      running.unshift(component);
      component.failed.catch(stop.reject);
      await Promise.race([name === 'agent' ? within(AGENT_MS, component.ready) : component.ready, stop.promise]);
    }
    if (names.includes('controller') && !signalled)
      process.stdout.write((await import('./banner.ts')).bannerOf(config));
    await stop.promise;
  } finally {
    for (const component of running) await component.stop();
    await stopTracing();
    // A provider that is stuck, on a dead mount for one, must not keep the process alive.
    setTimeout(() => process.exit(), 1000).unref();
  }
}
