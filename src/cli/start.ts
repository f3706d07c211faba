import type { Config } from '../config/schema.ts';

export type ComponentName = 'nats' | 'controller' | 'agent';

/** Runs the components until a signal stops them. Rejects with what made one of them fail. */
export async function runComponents(_config: Config, _names: readonly ComponentName[]): Promise<void> {
  throw new Error('the components are not built yet');
}
