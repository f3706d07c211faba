// The agent: one per host. It dials out to the broker, and listens only for metrics.
import { mkdir } from 'node:fs/promises';
import { pause, repeat, within } from '../async/timing.ts';
import { BrokerClock } from '../broker/clock.ts';
import { dial, Link, type Session } from '../broker/link.ts';
import type { Component } from '../component.ts';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import type { Order } from '../jobs/membership.ts';
import { FORMAT } from '../jobs/records.ts';
import type { Logger } from '../telemetry/log.ts';
import { Monitor } from '../telemetry/monitor.ts';
import { messageOf } from '../text/phrases.ts';
import { Connection } from './connection.ts';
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
  const connection = new Connection(config, identity, log);
  const { subjects } = connection;
  const link = new Link<Joined>((signal) => connection.prepare(signal), log);
  const clock = new BrokerClock();
  const monitor = new Monitor({
    type: 'agent',
    id: identity.machineId,
    hostname: () => identity.hostname,
    read: () => readHostHealth(config.agent.conditions, identity.facts.cpu_count),
    problem: () => connection.enrolment?.problem || link.problem,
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
    const nc = await dial({ ...connection.options(), timeout: 3000 }).catch(() => undefined);
    if (!nc) return false;
    await nc.close();
    // A session from an address that the host has lost would otherwise last until its pings go unanswered.
    const session = link.current?.session;
    void within(2000, session?.nc.rtt() ?? Promise.resolve(0)).then(
      (rtt) => rtt === undefined && session?.end(new Error('the connection did not survive a network change')),
      () => {},
    );
    return true;
  }

  const services: AgentServices = { config, identity, link, subjects, clock, monitor, log, refresh, reachesBroker };
  await Promise.all([identity.gather(), monitor.serve(config.agent.metrics)]);
  const runner = new JobRunner(services);
  let first = true;

  async function setUp(session: Session): Promise<Joined> {
    const { enrolment } = connection;
    const onOrder = (order: Order): void => {
      if (order.order === 'cancel') runner.cancel(order.job_id);
      if (order.order === 'keys') enrolment?.ask(session.nc).catch(session.end);
    };
    // If joining fails, the key may have been revoked, which only asking can tell.
    if (enrolment) enrolment.accepted = false;
    const joined = await joinFleet(session, { ...services, key: enrolment?.key, first, onOrder });
    enrolment?.follow(joined.welcome.keys);
    if (enrolment) enrolment.accepted = true;
    first = false;
    await Promise.all([
      monitor.beat(session, joined.registry, joined.welcome.heartbeat_ms),
      publishFacts(joined).catch((error: unknown) => log.warn({ error }, 'cannot publish the facts')),
    ]);
    consume(joined, runner.slots, async (message) => {
      const objection = await enrolment?.objection(message, session.nc, clock.now());
      if (objection) runner.refuse(message, objection);
      else runner.take(message);
    }).catch(session.end);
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
