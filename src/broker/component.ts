// The broker as a component: the managed server, with a heartbeat and a metrics port.
import { hostname } from 'node:os';
import type { Component } from '../component.ts';
import type { Config } from '../config/schema.ts';
import type { Logger } from '../telemetry/log.ts';
import { componentId, Monitor } from '../telemetry/monitor.ts';
import { vitalsReader } from '../telemetry/vitals.ts';
import { Bucket } from './bucket.ts';
import { BrokerClock } from './clock.ts';
import { localCredentials, localServer } from './credentials.ts';
import { layoutOf, namespaceOf } from './layout.ts';
import { Link } from './link.ts';
import { startServer } from './server.ts';

export async function startBroker(config: Config, log: Logger): Promise<Component> {
  const server = await startServer(config, log);
  const options = { ...localServer(config), ...localCredentials(config), name: 'osapi-nats' };
  // Until a controller has made the registry every heartbeat fails, which is nothing to warn of.
  const link = new Link<true>(() => options, log.child({}, { level: config.debug ? 'debug' : 'error' }));
  const monitor = new Monitor({
    type: 'nats',
    id: componentId(config.nats.server.port),
    hostname,
    problem: () => (server.pid() ? '' : 'nats-server is being started again'),
    vitals: vitalsReader(server.pid),
    clock: new BrokerClock(),
    config,
    log,
  });
  monitor.set('server', { status: 'ok', address: `nats://${server.address}` });
  await monitor.serve(config.nats.server.metrics);
  const { registry } = layoutOf(config, namespaceOf(config, config.controller.nats));
  return {
    ready: Promise.resolve(),
    failed: link.run(async (session) => {
      await monitor.beat(session, await Bucket.open(session, registry), config.nats.registry.ttl / 3);
      return true;
    }),
    async stop() {
      await Promise.all([link.stop(), monitor.close()]);
      await server.stop();
    },
  };
}
