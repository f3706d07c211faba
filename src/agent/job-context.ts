// The parts of a provider's context that reach beyond the job: the object store, deployments and the broker.
import { openObject } from '../broker/objects.ts';
import type { Deployment, JobContext } from '../host/provider.ts';
import { deploymentKey } from '../jobs/deployments.ts';
import { FORMAT, responseKey } from '../jobs/records.ts';
import type { Joined } from './joining.ts';
import type { AgentServices } from './services.ts';

type OwnParts = Pick<JobContext, 'jobId' | 'signal' | 'warn' | 'output' | 'resumed' | 'untilRestart'>;

export function contextOf(services: AgentServices, own: OwnParts, onCheckpoint: () => void): JobContext {
  const { identity, link, config } = services;
  const { machineId, hostname, labels, facts, stateDir } = identity;
  /** Rides out an outage for as long as the job may last. */
  const call = <T>(request: (joined: Joined) => Promise<T>): Promise<T> => link.persist(request, own.signal);
  return {
    hostname,
    labels,
    facts,
    stateDir,
    async object(name) {
      const bucket = await call(async ({ welcome }) => welcome.stores.objects);
      return openObject((request) => call(({ session }) => request(session)), bucket, name);
    },
    deployments: {
      get: async (path) =>
        (await call(({ fileState }) => fileState.get<Deployment>(deploymentKey(machineId, path))))?.value,
      async put(deployment) {
        await call(({ fileState }) =>
          fileState.put(deploymentKey(machineId, deployment.path), { ...deployment, v: FORMAT }),
        );
      },
      delete: (path) => call(({ fileState }) => fileState.delete(deploymentKey(machineId, path))),
    },
    async refresh() {
      await services.refresh();
      return config.agent.hostname === undefined;
    },
    reachesBroker: services.reachesBroker,
    async checkpoint(note) {
      await call(({ responses }) =>
        responses.put(responseKey(own.jobId, machineId, 'checkpoint'), { v: FORMAT, note }),
      );
      onCheckpoint();
    },
    ...own,
  };
}
