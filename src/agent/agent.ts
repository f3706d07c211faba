// The agent: one per host. It dials out to the broker, and listens only for metrics.
import { mkdir } from 'node:fs/promises';
import type { NodeConnectionOptions } from '@nats-io/transport-node';
import { pause, repeat } from '../async/timing.ts';
import { BrokerClock } from '../broker/clock.ts';
import { connectionOptions } from '../broker/credentials.ts';
import { namespaceOf, Subjects } from '../broker/layout.ts';
import { dial, Link, type Session } from '../broker/link.ts';
import type { Component } from '../component.ts';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { FORMAT } from '../jobs/records.ts';
import type { Logger } from '../telemetry/log.ts';
import { Monitor } from '../telemetry/monitor.ts';
import { messageOf } from '../text/phrases.ts';
import { consume } from './consumer.ts';
import { readHostHealth } from './host-health.ts';
import { Identity, machineIdOf } from './identity.ts';
import { JobRunner } from './job-runner.ts';
import { type Joined, joinFleet } from './joining.ts';
import type { AgentServices } from './services.ts';

export async function startAgent(config: Config, log: Logger): Promise<Component> {
  const identity = new Identity(config, await machineIdOf(config), log);
  await mkdir(identity.stateDir, { recursive: true, mode: 0o700 }).catch((cause: unknown) => {
    throw new UsageError(`cannot use state_dir: ${messageOf(cause)}`, { cause });
  });
  const connection = connectionOptions(config, 'agent', `osapi-agent-${identity.machineId}`);
  const options = (): NodeConnectionOptions => connection;
  const link = new Link<Joined>(options, log);
  const clock = new BrokerClock();
  const subjects = new Subjects(namespaceOf(config, config.agent.nats));
  const monitor = new Monitor({
    type: 'agent',
    id: identity.machineId,
    hostname: () => identity.hostname,
    read: () => readHostHealth(config.agent.conditions, identity.facts.cpu_count),
    problem: () => link.problem,
    config,
    clock,
    log,
  });
  const stopping = new AbortController();
  const publishFacts = (joined: Joined): Promise<number> =>
    joined.facts.put(`facts.${identity.machineId}`, { v: FORMAT, ...identity.facts });

  async function refresh(): Promise<void> {
    await identity.gather();
    const joined = link.current;
    if (!joined) return;
    if (joined.hostname === identity.hostname) await publishFacts(joined);
    else joined.session.end(new Error(`the host is now called ${identity.hostname}`));
  }

  async function reachesBroker(): Promise<boolean> {
    const nc = await dial({ ...options(), timeout: 3000 }).catch(() => undefined);
    await nc?.close();
    return Boolean(nc);
  }

  const services: AgentServices = { config, identity, link, subjects, clock, monitor, log, refresh, reachesBroker };
  await Promise.all([identity.gather(), monitor.serve(config.agent.metrics)]);
  const runner = new JobRunner(services);
  let first = true;

  async function setUp(session: Session): Promise<Joined> {
    const joined = await joinFleet(session, {
      ...services,
      first,
      onOrder: (order) => order.order === 'cancel' && runner.cancel(order.job_id),
    });
    first = false;
    await Promise.all([
      monitor.beat(session, joined.registry, joined.welcome.heartbeat_ms),
      publishFacts(joined).catch((error: unknown) => log.warn({ error }, 'cannot publish the facts')),
    ]);
    consume(joined, runner.slots, (message) => runner.take(message)).catch(session.end);
    log.info({ hostname: joined.hostname, machine_id: identity.machineId }, 'the agent is ready');
    return joined;
  }

  const { interval } = config.agent.facts;
  const onError = (error: unknown): void => log.warn({ error }, 'cannot publish the facts');
  void pause(interval, stopping.signal).then(() => repeat(interval, stopping.signal, refresh, onError));
  return {
    failed: link.run(setUp),
    ready: link.whenReady(),
    async stop() {
      stopping.abort();
      // Saying so first keeps new jobs away while the running ones finish.
      await monitor.announceStop();
      await runner.stop();
      await Promise.all([link.stop(), monitor.close()]);
    },
  };
}
