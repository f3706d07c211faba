// Who this agent is, and what it knows about its host.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Facts } from '../catalog/host-shapes.ts';
import type { Config } from '../config/schema.ts';
import { ensurePrivate, randomSecret, readPrivate } from '../config/state-files.ts';
import { gatherFacts } from '../host/facts.ts';
import { readText } from '../host/platform.ts';
import { agentStateDir, machineIdPath } from '../pki/key-files.ts';
import type { Logger } from '../telemetry/log.ts';

/** `undefined` when one has yet to be generated. */
export async function knownMachineId(config: Config): Promise<string | undefined> {
  if (config.agent.machine_id) return config.agent.machine_id;
  const system = (await readText('/etc/machine-id').catch(() => undefined))?.trim() ?? '';
  return /^[\da-f]{32}$/.test(system) ? system : readPrivate(machineIdPath(config));
}

export async function machineIdOf(config: Config): Promise<string> {
  return (await knownMachineId(config)) || ensurePrivate(machineIdPath(config), () => randomSecret(16));
}

export class Identity {
  readonly machineId: string;
  /** Tells this process from another with the same machine id. */
  readonly instance: string = randomUUID();
  readonly labels: Record<string, string>;
  readonly stateDir: string;
  facts: Facts = {};
  readonly #config: Config;
  readonly #log: Logger;

  constructor(config: Config, machineId: string, log: Logger) {
    this.machineId = machineId;
    this.labels = config.agent.labels;
    this.stateDir = agentStateDir(config, machineId);
    this.#config = config;
    this.#log = log;
  }

  get hostname(): string {
    return this.#config.agent.hostname ?? hostname();
  }

  async gather(): Promise<void> {
    const gathered = await gatherFacts((fact, error) => this.#log.debug({ fact, error }, 'cannot gather a fact'));
    this.facts = { ...gathered, custom: this.#config.agent.facts.custom };
  }
}
