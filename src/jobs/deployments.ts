import { createHash } from 'node:crypto';

/** A deployment's key in the file-state bucket. A path may be longer than a key, and hold any character. */
export function deploymentKey(machineId: string, path: string): string {
  return `${machineId}.${createHash('sha256').update(path).digest('hex')}`;
}
