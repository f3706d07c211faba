// Where the keys are kept.
import { join, resolve } from 'node:path';
import type { z } from 'zod';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../config/setting.ts';
import { readPrivate } from '../config/state-files.ts';

type ControllerFile = 'authority.pem' | 'server.pem' | 'issuer.key' | 'job-key.json';
type AgentFile = 'agent.key' | 'broker.json' | 'controller.json';

export function controllerKeyPath(config: Config, name: ControllerFile): string {
  return resolve(config.controller.pki.key_dir ?? join(config.state_dir, 'pki'), name);
}

export function agentStateDir(config: Config, machineId: string): string {
  return join(config.state_dir, 'agents', machineId);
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
