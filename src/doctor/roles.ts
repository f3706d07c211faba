// What this machine is meant to run, judged by its configuration and by what has run here.
import { joinStringFor } from '../agent/connection.ts';
import { knownMachineId } from '../agent/identity.ts';
import type { Config, ConnectionConfig } from '../config/schema.ts';
import { statePath } from '../config/state-files.ts';
import { exists } from '../host/platform.ts';

export interface Roles {
  broker: boolean;
  controller: boolean;
  agent: boolean;
  /** The agent's join string. */
  join?: string;
}

function isElsewhere({ host, servers }: ConnectionConfig): boolean {
  return servers.length > 0 || !/^(localhost|127\..*|::1|)$/.test(host ?? '');
}

export async function rolesOf(config: Config): Promise<Roles> {
  const machineId = await knownMachineId(config);
  const join = machineId ? joinStringFor(config, machineId) : config.agent.join;
  const isMember = Boolean(join) || isElsewhere(config.agent.nats);
  const controller = (await exists(statePath(config, 'controller.url'))) || !(isMember || config.controller.client.url);
  return {
    controller,
    broker: controller && !isElsewhere(config.controller.nats),
    agent: controller || isMember,
    join,
  };
}
