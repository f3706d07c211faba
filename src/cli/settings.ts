// What the global flags say.
import type { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import type { Config } from '../config/schema.ts';

export function wantsJson(command: Command): boolean {
  return command.opts().json === true;
}

/** The configuration. `keys` names the key that each of the command's own flags sets: `{ port: 'controller.api.port' }`. */
export function configOf(command: Command, keys: Record<string, string> = {}): Promise<Config> {
  const values = command.opts();
  const flags = Object.entries({ debug: 'debug', url: 'controller.client.url', ...keys })
    .filter(([flag]) => values[flag] !== undefined)
    .map(([flag, key]) => [key, { value: String(values[flag]), where: `--${flag}` }]);
  return loadConfig({ file: values.osapiFile, flags: Object.fromEntries(flags) });
}
