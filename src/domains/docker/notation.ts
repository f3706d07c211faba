// The spellings of `docker run` for images, ports and volumes.
import { z } from 'zod';

const REGISTRY = String.raw`(?:localhost|[a-zA-Z\d][a-zA-Z\d-]*(?=[.:])[a-zA-Z\d.-]*|\[[\da-fA-F:]+\])(?::\d{1,5})?`;
const COMPONENT = String.raw`[a-z\d]+(?:(?:\.|__?|-+)[a-z\d]+)*`;
const IMAGE = new RegExp(
  `^(?<repository>(?:(?<registry>${REGISTRY})/)?${COMPONENT}(?:/${COMPONENT})*)` +
    String.raw`(?::(?<tag>\w[\w.-]{0,127}))?(?:@(?<digest>sha256:[\da-f]{64}|sha512:[\da-f]{128}))?$`,
);
const PORT =
  /^(?:(?:\[(?<v6>[^\]]+)\]:|(?<v4>[\d.]+):)?(?<host>[\d-]*):)?(?<inner>[\d-]+)(?:\/(?<protocol>tcp|udp|sctp))?$/;
const MOST_PORTS = 1024;
const VOLUME_OPTION = /^(ro|rw|z|Z|nocopy|r?(shared|slave|private))$/;

export interface ImageReference {
  /** With its registry, where one is named. */
  repository: string;
  registry: string;
  tag?: string;
  digest?: string;
}

export function parseImage(text: string): ImageReference | undefined {
  const { repository, registry = 'docker.io', tag, digest } = (text.length <= 512 && IMAGE.exec(text)?.groups) || {};
  return repository ? { repository, registry, tag: tag ?? (digest ? undefined : 'latest'), digest } : undefined;
}

export interface PortBinding {
  /** Empty for every address. */
  address: string;
  /** A port, a range to choose from, or empty for any free one. */
  host: string;
  /** `80/tcp`. */
  container: string;
}

function portRange(text: string): number[] | undefined {
  const [first = 0, last = first, ...more] = text.split('-').map(Number);
  if (more.length || first < 1 || last < first || last > 65_535 || last - first >= MOST_PORTS) return undefined;
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** `[[ADDRESS:]HOST:]CONTAINER[/PROTOCOL]`, where the ports may be ranges. */
export function parsePorts(text: string): PortBinding[] | undefined {
  const { v4, v6, host = '', inner = '', protocol = 'tcp' } = PORT.exec(text)?.groups ?? {};
  if ((v4 && !z.ipv4().safeParse(v4).success) || (v6 && !z.ipv6().safeParse(v6).success)) return undefined;
  const inside = portRange(inner);
  const outside = host === '' || host === '0' ? [] : portRange(host);
  if (!inside || !outside) return undefined;
  const choice = inside.length === 1 && outside.length > 1;
  if (outside.length && outside.length !== inside.length && !choice) return undefined;
  return inside.map((port, index) => ({
    address: v4 ?? v6 ?? '',
    host: choice ? `${outside[0]}-${outside.at(-1)}` : String(outside[index] ?? ''),
    container: `${port}/${protocol}`,
  }));
}

export function formatPort({ address, host, container }: PortBinding): string {
  if (!address) return host ? `${host}:${container}` : container;
  return `${address.includes(':') ? `[${address}]` : address}:${host}:${container}`;
}

/** `SOURCE:PATH[:OPTIONS]`, where the source is a volume's name or a path on the host; or `PATH` for a new volume. */
export function isVolume(text: string): boolean {
  const [source = '', path = source, options = 'rw', ...more] = text.split(':');
  return (
    !more.length &&
    /^(\/|[a-zA-Z\d][\w.-]+$)/.test(source) &&
    /^\/+[^/]/.test(path) &&
    ![source, path].some((part) => part.split('/').includes('..')) &&
    options.split(',').every((option) => VOLUME_OPTION.test(option))
  );
}
