// Where the keys are kept.
import { join, resolve } from 'node:path';
import type { z } from 'zod';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { readPrivate, SYSTEM_STATE_DIR } from '../config/state-files.ts';

type ControllerFile = 'authority.pem' | 'server.pem' | 'issuer.key' | 'job-key.json';
type AgentFile = 'agent.key' | 'broker.json' | 'controller.json';

export function controllerKeyPath(config: Config, name: ControllerFile): string {
  return resolve(config.controller.pki.key_dir ?? join(config.state_dir, 'pki'), name);
}

/** The package gives /var/lib/osapi to an unprivileged user, who must have no hold on the files of root's agent. */
function agentFolder({ state_dir }: Config): string | undefined {
  return state_dir === SYSTEM_STATE_DIR && process.geteuid?.() === 0 ? `${SYSTEM_STATE_DIR}-agent` : undefined;
}

export function machineIdPath(config: Config): string {
  return join(agentFolder(config) ?? config.state_dir, 'machine-id');
}

export function agentStateDir(config: Config, machineId: string): string {
  return join(agentFolder(config) ?? join(config.state_dir, 'agents'), machineId);
}

export function agentKeyPath(config: Config, machineId: string, name: AgentFile): string {
  return resolve(config.agent.pki.key_dir ?? agentStateDir(config, machineId), name);
}

/** `undefined` when there is no such file. One that is damaged is never taken for that: trust would start afresh. */
export function readKeyFile<T>(path: string, schema: z.ZodType<T>): T | undefined {
  const text = readPrivate(path);
  try {
    return text === undefined ? undefined : schema.parse(JSON.parse(text));
  } catch {
    // No cause: a parser's message may quote the file, and so a key.
    throw new UsageError(`${path} is damaged: restore it from a backup`);
  }
}
