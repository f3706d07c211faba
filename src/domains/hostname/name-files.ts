// The files that have a say in the host's name.
import { readdir } from 'node:fs/promises';
import { ifMissing } from '../../host/errors.ts';
import { exists, readText } from '../../host/platform.ts';

/** The text of /etc/hostname with this name in it. Comments stay. */
export function withName(text: string, name: string): string {
  const current = /^([ \t]*)[^#\s][^\n]*?([ \t]*)$/m;
  if (current.test(text)) return text.replace(current, (_, before: string, after: string) => before + name + after);
  return `${text}${/[^\n]$/.test(text) ? '\n' : ''}${name}\n`;
}

/** Whether the text of /etc/hosts gives the name an address. */
export function listsName(hosts: string, name: string): boolean {
  return hosts.replace(/#.*/g, '').toLowerCase().split(/\s+/).includes(name.toLowerCase());
}

/** Takes cloud-init's files in the order in which it reads them: the last word counts. */
export function preservesHostname(configurations: readonly string[]): boolean {
  const settings = [...configurations.join('\n').matchAll(/^preserve_hostname:[ \t]*["']?(\w+)/gm)];
  return /^(true|yes|on|1)$/i.test(settings.at(-1)?.[1] ?? '');
}

export async function cloudInitSetsName(): Promise<boolean> {
  const main = await readText('/etc/cloud/cloud.cfg');
  if (main === undefined || (await exists('/etc/cloud/cloud-init.disabled'))) return false;
  const names = (await readdir('/etc/cloud/cloud.cfg.d').catch(ifMissing)) ?? [];
  const paths = names.filter((name) => name.endsWith('.cfg')).map((name) => `/etc/cloud/cloud.cfg.d/${name}`);
  const others = await Promise.all(paths.sort().map(async (path) => (await readText(path)) ?? ''));
  return !preservesHostname([main, ...others]);
}
