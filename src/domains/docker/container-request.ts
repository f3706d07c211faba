// What a request to create a container means to the engine, and how a container that exists differs from it.
import { isDeepStrictEqual } from 'node:util';
import type Docker from 'dockerode';
import type { ParsedInputOf } from '../../catalog/definition.ts';
import { type PortMap, publishedPorts } from './container-views.ts';
import { parsePorts } from './notation.ts';
import type { dockerOperations } from './operations.ts';

export type ContainerRequest = ParsedInputOf<typeof dockerOperations.docker.create>;

function portMap(ports: string[] = []): PortMap {
  const map: PortMap = {};
  for (const { address, host, container } of ports.flatMap((port) => parsePorts(port) ?? [])) {
    map[container] = [...(map[container] ?? []), { HostIp: address, HostPort: host }];
  }
  return map;
}

function hasSource(volume: string): boolean {
  return volume.includes(':');
}

function setOf(keys: string[]): Record<string, object> {
  return Object.fromEntries(keys.map((key) => [key, {}]));
}

export function engineSettings(request: ContainerRequest): Docker.ContainerCreateOptions {
  const { volumes = [] } = request;
  const PortBindings = portMap(request.ports);
  return {
    Hostname: request.hostname,
    Cmd: request.command,
    Env: request.env,
    ExposedPorts: setOf(Object.keys(PortBindings)),
    Volumes: setOf(volumes.filter((volume) => !hasSource(volume))),
    HostConfig: { PortBindings, Binds: volumes.filter(hasSource), Dns: request.dns },
  };
}

function sameItems(a: string[], b: string[]): boolean {
  return isDeepStrictEqual(new Set(a), new Set(b));
}

/** Names the given fields that differ, and none of their values, which may be secret. */
export function differences(
  request: ContainerRequest,
  actual: Docker.ContainerInspectInfo,
  imageId?: string,
): string[] {
  const { hostname, dns, command, env, ports, volumes } = request;
  const { Config, HostConfig } = actual;
  const mounted = (volume: string): boolean => hasSource(volume) || volume in (Config.Volumes ?? {});
  const differs = {
    // With the image's id, a tag that has moved on shows too.
    image: imageId ? imageId !== actual.Image : request.image !== Config.Image,
    hostname: hostname && hostname !== Config.Hostname,
    dns: dns && !isDeepStrictEqual(dns, HostConfig.Dns ?? []),
    command: command?.length && !isDeepStrictEqual(command, Config.Cmd),
    // The image adds variables of its own.
    env: env?.some((variable) => !Config.Env?.includes(variable)),
    ports: ports && !sameItems(publishedPorts(portMap(ports)), publishedPorts(HostConfig.PortBindings)),
    volumes: volumes && !(sameItems(volumes.filter(hasSource), HostConfig.Binds ?? []) && volumes.every(mounted)),
    state: request.auto_start && !actual.State.Running,
  };
  return Object.entries(differs).flatMap(([field, different]) => (different ? [field] : []));
}
