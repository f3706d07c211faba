// The controller: the REST API and the dashboard. It keeps nothing that is not also in JetStream.
import { hostname } from 'node:os';
import { repeat } from '../async/timing.ts';
import { Bucket, streamOf } from '../broker/bucket.ts';
import { BrokerClock } from '../broker/clock.ts';
import { connectionOptions } from '../broker/credentials.ts';
import { layoutOf, namespaceOf, Subjects } from '../broker/layout.ts';
import { type Dialing, Link, type Session } from '../broker/link.ts';
import { Mirror } from '../broker/mirror.ts';
import { ensureStores, wantedStores } from '../broker/stores.ts';
import type { Component } from '../component.ts';
import { hostAndPort, reachable } from '../config/addresses.ts';
import type { Config } from '../config/schema.ts';
import { signingKey, statePath, writePrivate } from '../config/state-files.ts';
import type { Logger } from '../telemetry/log.ts';
import { componentId, Monitor } from '../telemetry/monitor.ts';
import { Access } from './access.ts';
import { serveJoins } from './admission.ts';
import { AuditLog } from './audit-log.ts';
import { Components } from './components.ts';
import { startHttp } from './http/server.ts';
import { collectDeadLetters } from './jobs/dead-letters.ts';
import { Tracker } from './jobs/tracker.ts';
import { renewAdminToken } from './local-access.ts';
import { Alerts } from './notifications/alerts.ts';
import { Roster } from './roster.ts';
import { keepRoster } from './roster-upkeep.ts';
import type { Base, Services, Stores } from './services.ts';
import { JobSigner } from './trust/job-signer.ts';
import { Trust } from './trust/trust.ts';

const UPKEEP_MS = 1000;
const DAY_MS = 24 * 3600 * 1000;

function assemble(config: Config, log: Logger, stopping: AbortSignal, ownKey?: string): Services {
  const namespace = namespaceOf(config, config.controller.nats);
  const layout = layoutOf(config, namespace);
  const connection = (): Dialing => connectionOptions(config, 'controller', 'osapi-controller');
  // A file that the configuration names wrongly stops the start.
  connection();
  const link = new Link<Stores>(connection, log);
  const clock = new BrokerClock();
  const id = componentId(config.controller.api.port);
  const monitor = new Monitor({ type: 'controller', id, hostname, problem: () => link.problem, config, clock, log });
  const mirrors = {
    state: new Mirror(layout.state),
    registry: new Mirror(layout.registry, { outlivesBucket: true }),
    facts: new Mirror(layout.facts, { outlivesBucket: true }),
    enrollment: new Mirror(layout.enrollment),
  };
  const key = signingKey(config);
  const signer = config.controller.pki.enabled ? new JobSigner(config, key, mirrors.enrollment) : undefined;
  const base: Base = {
    config,
    layout,
    subjects: new Subjects(namespace),
    link,
    clock,
    monitor,
    log,
    signingKey: key,
    signer,
    mirrors,
    stopping,
  };
  const roster = new Roster(base);
  return {
    ...base,
    roster,
    access: new Access(base),
    audit: new AuditLog(base),
    components: new Components(base, roster),
    tracker: new Tracker(base, roster),
    trust: signer && new Trust(base, signer, ownKey),
  };
}

async function setClock({ layout, clock }: Services, { jsm }: Session): Promise<void> {
  clock.set(Date.parse((await jsm.streams.info(streamOf(layout.jobs))).ts ?? ''));
}

async function connect(services: Services, session: Session): Promise<Stores> {
  const { config, layout, mirrors, tracker, monitor } = services;
  await ensureStores(session, wantedStores(config, layout));
  await setClock(services, session);
  const open = (name: string): Promise<Bucket> => Bucket.open(session, name);
  const [jobs, responses, state, enrollment, registry] = await Promise.all([
    open(layout.jobs),
    open(layout.responses),
    open(layout.state),
    open(layout.enrollment),
    open(layout.registry),
  ]);
  await Promise.all([...Object.values(mirrors).map((mirror) => mirror.start(session)), tracker.start(session)]);
  await monitor.beat(session, registry, config.nats.registry.ttl / 3);
  const stores = { session, jobs, responses, state, enrollment };
  await services.trust?.start(services, stores);
  serveJoins(services, session);
  collectDeadLetters(services, session);
  return stores;
}

/** `ownKey` is that of an agent in this process, which needs no operator to accept it. */
export async function startController(config: Config, log: Logger, ownKey?: string): Promise<Component> {
  const stopping = new AbortController();
  const services = assemble(config, log, stopping.signal, ownKey);
  const { link, monitor, tracker, audit } = services;
  const { api, notifications, metrics } = config.controller;
  const alerts = notifications.enabled ? new Alerts(services) : undefined;
  const http = await startHttp(services);
  const url = `${http.secure ? 'https' : 'http'}://${hostAndPort(reachable(api.host), http.port)}`;
  await renewAdminToken(services);
  writePrivate(statePath(config, 'controller.url'), url);
  monitor.set('api', { status: 'ok', address: url });
  monitor.set('notifier', { status: alerts ? 'ok' : 'disabled' });
  monitor.set('tracing', { status: config.telemetry.tracing.enabled ? 'ok' : 'disabled' });
  await monitor.serve(metrics);
  log.info({ url }, 'the controller is listening');

  const every = (ms: number, chore: (stores: Stores) => unknown): void =>
    void repeat(
      ms,
      stopping.signal,
      () => link.current && chore(link.current),
      (error) => log[link.current ? 'warn' : 'debug']({ error }, 'upkeep failed; it will be tried again'),
    );
  every(UPKEEP_MS / 2, () => tracker.adopt());
  every(UPKEEP_MS, () => keepRoster(services));
  every(UPKEEP_MS, () => alerts?.review());
  every(UPKEEP_MS, ({ session }) => services.trust?.upkeep(session));
  every(5 * UPKEEP_MS, ({ session }) => Promise.all([tracker.index.prune(session), setClock(services, session)]));
  every(DAY_MS, () => renewAdminToken(services));
  return {
    failed: link.run((session) => connect(services, session)),
    ready: link.whenReady(),
    async stop() {
      stopping.abort();
      await http.close();
      tracker.stop();
      await Promise.all([audit.flush(), monitor.announceStop()]);
      await Promise.all([link.stop(), monitor.close()]);
    },
  };
}
