import type { JobContext, Plan, Provider } from '../../host/provider.ts';
import { changeSteps, type Request, type Subject, type Topic, type Wish } from './change.ts';
import { deleteDns, updateDns } from './dns.ts';
import { createInterface, deleteInterface, interfaceDescriber, updateInterface } from './interfaces.ts';
import { findLink, type KernelRoute, readLinks, readRouteTable, routesOf } from './kernel.ts';
import type { NetworkOperations } from './operations.ts';
import { ping } from './ping.ts';
import { readResolver } from './resolver.ts';
import { createRoutes, deleteRoutes, updateRoutes } from './routes.ts';

type Input = { confirm_timeout: number } & ({ name: string } | { interface_name: string });

/** The result field that repeats the interface's name. */
const NAMED_IN = { interface: 'name', route: 'interface', dns: undefined };

function changing<Given extends Input, Result>(
  topic: Topic,
  verb: Request['verb'],
  wish: (subject: Subject, input: Given) => Wish | Promise<Wish>,
): (input: Given, context: JobContext) => Promise<Plan<Result>> {
  return async (input, context) => {
    const name = 'name' in input ? input.name : input.interface_name;
    const request = { topic, verb, name, seconds: input.confirm_timeout };
    const steps = await changeSteps({ ...request, wish: (subject) => wish(subject, input) }, context);
    const field = NAMED_IN[topic];
    return { steps, result: (field ? { [field]: name } : {}) as Partial<Result> };
  };
}

function listing(routes: KernelRoute[]): { routes: Omit<KernelRoute, 'protocol'>[] } {
  return { routes: routes.map(({ protocol: _, ...route }) => route) };
}

export const networkProvider: Provider<NetworkOperations> = {
  ping: { do: ({ address }, { signal }) => ping(address, signal) },
  dns: {
    get: async ({ interface_name }) => readResolver(findLink(await readLinks(), interface_name)),
    update: changing('dns', 'update', updateDns),
    delete: changing('dns', 'delete', deleteDns),
  },
  interface: {
    list: async () => ({ interfaces: await Promise.all((await readLinks()).map(await interfaceDescriber())) }),
    get: async ({ name }) => ({ interface: await (await interfaceDescriber())(findLink(await readLinks(), name)) }),
    create: changing('interface', 'create', createInterface),
    update: changing('interface', 'update', updateInterface),
    delete: changing('interface', 'delete', deleteInterface),
  },
  route: {
    list: async () => listing(await readRouteTable()),
    get: async ({ interface_name }) => listing(await routesOf(findLink(await readLinks(), interface_name))),
    create: changing('route', 'create', createRoutes),
    update: changing('route', 'update', updateRoutes),
    delete: changing('route', 'delete', deleteRoutes),
  },
};
