// The kernel's routes, from /proc, which needs no tool.
import { SocketAddress } from 'node:net';
import type { Facts } from '../catalog/host-shapes.ts';
import { readText } from './platform.ts';

export type Route = NonNullable<Facts['routes']>[number];

const REJECT = 0x200;
const LOCAL = 0x80000000;

function flagLetters(flags: number): string {
  return ['U', 'G', 'H'].filter((_, bit) => flags & (1 << bit)).join('') + (flags & REJECT ? '!' : '');
}

function ipv4(hex: string): string {
  return Buffer.from(hex, 'hex').reverse().join('.');
}

function ipv6(hex: string): string {
  return new SocketAddress({ family: 'ipv6', address: hex.replace(/(.{4})(?!$)/g, '$1:') }).address;
}

export function parseRoutes(text: string): Route[] {
  const rows = text.matchAll(/^(\S+)\t([\dA-F]{8})\t([\dA-F]{8})\t([\dA-F]{4})\t\S+\t\S+\t(-?\d+)\t([\dA-F]{8})/gm);
  return [...rows].map(([, name = '', destination = '', gateway = '', flags = '', metric, mask = '']) => ({
    destination: ipv4(destination),
    gateway: ipv4(gateway),
    interface: name,
    mask: `/${Number.parseInt(mask, 16).toString(2).replaceAll('0', '').length}`,
    metric: Number(metric) >>> 0,
    flags: flagLetters(Number.parseInt(flags, 16)),
  }));
}

export function parseRoutes6(text: string): Route[] {
  const rows = text.matchAll(
    /^([\da-f]{32}) ([\da-f]{2}) \S+ \S+ ([\da-f]{32}) ([\da-f]{8}) \S+ \S+ ([\da-f]{8}) +(\S+)$/gm,
  );
  return [...rows]
    .filter(
      ([, destination, , , , flags = '', name]) =>
        name !== 'lo' && !destination?.startsWith('ff') && !(Number.parseInt(flags, 16) & LOCAL),
    )
    .map(([, destination = '', length = '', gateway = '', metric = '', flags = '', name = '']) => ({
      destination: ipv6(destination),
      gateway: ipv6(gateway),
      interface: name,
      mask: `/${Number.parseInt(length, 16)}`,
      metric: Number.parseInt(metric, 16),
      flags: flagLetters(Number.parseInt(flags, 16)),
    }));
}

/** The interface of the default route with the lowest metric. IPv6 counts only where IPv4 has none. */
export function primaryInterface(routes: readonly Route[]): string | undefined {
  const defaults = routes
    .filter((route) => route.mask === '/0' && route.interface !== '*' && !route.flags.includes('!'))
    .sort((a, b) => a.metric - b.metric);
  return (defaults.find((route) => route.destination === '0.0.0.0') ?? defaults[0])?.interface;
}

export async function readRoutes(): Promise<Route[]> {
  const [four = '', six = ''] = await Promise.all(['/proc/net/route', '/proc/net/ipv6_route'].map(readText));
  return [...parseRoutes(four), ...parseRoutes6(six)];
}
