// An interface's static routes.
import type { ParsedInputOf } from '../../catalog/definition.ts';
import { NotFound } from '../../host/errors.ts';
import { listSome } from '../../text/phrases.ts';
import { canonical, contains, isSix } from './addresses.ts';
import { requireConfigured, type Subject, type Wish } from './change.ts';
import { isUnplugged, type KernelRoute, type Link, routesOf } from './kernel.ts';
import { type Route, routesIn } from './netplan.ts';
import type { NetworkOperations } from './operations.ts';

type Input = ParsedInputOf<NetworkOperations['route']['create']>;

function spell({ to, via }: Route): string {
  return via ? `${to} via ${via}` : to;
}

/** A route with no metric gets the default of the kernel or of NetworkManager. So does an IPv6 route with 0. */
function isLive({ to, via = '', metric }: Route, live: KernelRoute): boolean {
  return live.destination === to && live.gateway === via && (!metric || live.metric === metric);
}

/** Which of the wanted routes the kernel lacks, and which of OSAPI's earlier ones it still has. */
export async function routeDifferences({ own = {}, others }: Subject, wanted: Route[], link: Link): Promise<string[]> {
  const live = await routesOf(link);
  const kept = [...wanted, ...others.flatMap(({ settings }) => routesIn(settings))];
  const strays = live.filter((route) => route.protocol === 'static' && !kept.some((one) => isLive(one, route)));
  const missing = wanted.filter((one) => !live.some((route) => isLive(one, route)));
  const left = routesIn(own).filter((one) => strays.some((route) => isLive(one, route)));
  return [
    ...missing.map((route) => `the route to ${spell(route)} is missing`),
    ...left.map((route) => `the route to ${spell(route)} is still there`),
  ];
}

/** Refuses a route that would share its traffic with another file's, or lose it. */
export function refuseRivals({ name, others }: Subject, wanted: Route[]): void {
  for (const { path, settings } of others) {
    const rival = routesIn(settings).find((other) =>
      wanted.some(({ to, via, metric = 0 }) => to === other.to && via !== other.via && metric === (other.metric ?? 0)),
    );
    if (!rival) continue;
    throw new Error(
      `${path} gives ${name} a route to ${spell(rival)}, which netplan would keep; remove it there first`,
    );
  }
}

/** Such a route would never appear, which would otherwise show only when the time to confirm has run out. */
async function refuseUnreachable(link: Link, routes: Input['routes']): Promise<void> {
  const networks = (await routesOf(link)).filter(({ gateway }) => !gateway).map(({ destination }) => destination);
  for (const { via } of routes) {
    const sameVersion = networks.filter((network) => isSix(network) === isSix(via));
    if (isUnplugged(link) || !sameVersion.length || sameVersion.some((network) => contains(network, via))) continue;
    throw new Error(`the gateway ${via} is not on a network of ${link.ifname} (${listSome(sameVersion)})`);
  }
}

export async function createRoutes(subject: Subject, input: Input): Promise<Wish> {
  requireConfigured(subject);
  const routes = input.routes.map(({ to, via, metric }) => ({ to: canonical(to), via: canonical(via), metric }));
  refuseRivals(subject, routes);
  await refuseUnreachable(subject.link(), routes);
  for (const { path, settings } of subject.others) {
    const further = routesIn(settings).filter(({ to }) => !to.endsWith('/0'));
    if (further.length)
      subject.warn(`the routes that ${path} gives ${subject.name} stay: ${listSome(further.map(spell))}`);
  }
  return { settings: { routes }, differences: (link) => routeDifferences(subject, routes, link) };
}

export async function updateRoutes(subject: Subject, input: Input): Promise<Wish> {
  if (!subject.own) throw new NotFound(`OSAPI keeps no routes on ${subject.name}; create them first`);
  return createRoutes(subject, input);
}

export function deleteRoutes(subject: Subject): Wish {
  return { differences: (link) => routeDifferences(subject, [], link) };
}
