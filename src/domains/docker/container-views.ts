// Turns the engine's records of a container into results.
import type Docker from 'dockerode';
import type { ResultOf } from '../../catalog/definition.ts';
import { formatPort } from './notation.ts';
import type { dockerOperations } from './operations.ts';

export type Summary = ResultOf<typeof dockerOperations.docker.create>;
type Details = ResultOf<typeof dockerOperations.docker.inspect>;
export type PortMap = Record<string, { HostIp?: string; HostPort?: string }[] | null>;

/** In whole seconds, which is all that a listing has. */
function timestamp(ms: number): string {
  return new Date(ms).toISOString().replace(/\.\d+/, '');
}

export function summaryOfListed({ Id, Names, Image, State, Created }: Docker.ContainerInfo): Summary {
  // A link adds a name such as /web/db, and a container that is being removed has none.
  const name = Names?.find((candidate) => candidate.lastIndexOf('/') === 0)?.slice(1) ?? '';
  return { id: Id, name, image: Image, state: State, created: timestamp(Created * 1000) };
}

export function summaryOf({ Id, Name, Config, State, Created }: Docker.ContainerInspectInfo): Summary {
  const created = timestamp(Date.parse(Created));
  return { id: Id, name: Name.slice(1), image: Config.Image, state: State.Status, created };
}

/** In the spelling that `create` takes. */
export function publishedPorts(ports: PortMap | null | undefined): string[] {
  return Object.entries(ports ?? {}).flatMap(([container, bindings]) =>
    (bindings ?? []).map(({ HostIp = '', HostPort = '' }) =>
      formatPort({ address: HostIp, host: HostPort, container }),
    ),
  );
}

/** The first network's settings have plain keys. Those of a further one start with its name. */
function networkSettings({ Networks }: Docker.ContainerInspectInfo['NetworkSettings']): Record<string, string> {
  const pairs = Object.entries(Networks ?? {}).flatMap(([network, settings], index) =>
    Object.entries({
      network: index ? '' : network,
      ip_address: settings.IPAddress,
      ipv6_address: settings.GlobalIPv6Address,
      gateway: settings.Gateway,
      mac_address: settings.MacAddress,
    }).map(([key, value]) => [index ? `${network}.${key}` : key, value]),
  );
  return Object.fromEntries(pairs.filter(([, value]) => value));
}

export function detailsOf(container: Docker.ContainerInspectInfo): Details {
  const { Config, HostConfig, Mounts, NetworkSettings, State } = container;
  return {
    ...summaryOf(container),
    // Only a running container knows which free ports it was given.
    ports: publishedPorts(State.Running ? NetworkSettings.Ports : HostConfig.PortBindings),
    mounts: (Mounts ?? [])
      .map(({ Name, Source, Destination, RW }) => [Name || Source, Destination, !RW && 'ro'].filter(Boolean).join(':'))
      .sort(),
    env: Config.Env ?? [],
    network_settings: networkSettings(NetworkSettings),
    health: State.Health?.Status ?? '',
  };
}
