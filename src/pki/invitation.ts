// What another machine needs to reach this one.
import { namespaceOf } from '../broker/layout.ts';
import { hostAndPort } from '../config/addresses.ts';
import type { Config } from '../config/schema.ts';
import { readNamed } from '../config/state-files.ts';
import { certificatesIn, presentedChain } from './certificates.ts';
import { formatJoinString } from './join-string.ts';
import { pinOf } from './pins.ts';

/** A controller that is told where its broker is sends agents there too. */
export function joinStringOf(config: Config, advertised: string): string {
  const { nats } = config.controller;
  const host = nats.host && !/^(localhost|127\..*|::1)$/.test(nats.host) ? nats.host : advertised;
  const given = nats.tls.ca && certificatesIn(readNamed(nats.tls.ca, 'controller.nats.tls.ca'));
  const own = nats.servers.length || host !== advertised ? [] : presentedChain(config, 'nats.server');
  return formatJoinString({
    servers: nats.servers.length
      ? nats.servers.map((server) => server.replace(/^\w+:\/\/(.*@)?/, '').replace(/(?<!:\d+)$/, ':4222'))
      : [hostAndPort(host, nats.port ?? config.nats.server.port)],
    namespace: namespaceOf(config, nats),
    pin: pinOf(given || own),
  });
}

export function apiPinOf(config: Config): string | undefined {
  return pinOf(presentedChain(config, 'controller.api'));
}
