// Agents of a system that has `controller.pki.enabled`.
import { join } from 'node:path';
import { eventually, type Program, type Settings } from './program.ts';
import type { System } from './system.ts';

export const PKI = { 'controller.pki.enabled': true };
export const AUTO_ACCEPT = { ...PKI, 'controller.pki.auto_accept': true };

/** Starts an agent with a key of its own, and resolves once the controller lists it as pending. */
export async function startPending(
  system: System,
  hostname: string,
  settings: Settings = {},
): Promise<{ agent: Program; fingerprint: string }> {
  const identity = { 'agent.hostname': hostname, 'agent.machine_id': `id-${hostname}` };
  const agent = system.run(['agent', 'start'], { settings: { ...identity, ...settings } });
  const fingerprint = await eventually(() => /waiting to be accepted.* (SHA256:[\w-]+)/.exec(agent.stderr)?.[1]);
  return { agent, fingerprint };
}

export function keyFile(system: System, hostname: string, name = 'agent.key'): string {
  return join(system.folder, 'agents', `id-${hostname}`, name);
}
