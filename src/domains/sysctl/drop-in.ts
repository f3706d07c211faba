// The file that sets one key at boot.
import { readdir } from 'node:fs/promises';
import { ifMissing } from '../../host/errors.ts';
import { readText } from '../../host/platform.ts';

const FOLDER = '/etc/sysctl.d';

/** The kernel separates numbers with tabs, and people with spaces. */
export function normalize(value: string): string {
  return value.trim().replace(/\s+/g, ' ');
}

/** A file's name cannot hold a slash, and a key never holds a percent sign. */
export function dropInPath(key: string): string {
  return `${FOLDER}/osapi-${key.replaceAll('/', '%')}.conf`;
}

export function renderDropIn(key: string, value: string): string {
  return `# Managed by OSAPI\n${key} = ${value}\n`;
}

/** The value that the text gives the key: as at boot, the last line for it wins. Empty when there is none. */
export function parseDropIn(text: string, key: string): string {
  const settings = [...text.matchAll(/^[ \t]*-?([^\s=]+)[ \t]*=([^\n]*)/gm)];
  return normalize(settings.findLast(([, name]) => name === key)?.[2] ?? '');
}

/** `undefined` when the key is not managed. */
export async function readSaved(key: string): Promise<string | undefined> {
  const text = await readText(dropInPath(key));
  return text && parseDropIn(text, key);
}

export async function managedKeys(): Promise<string[]> {
  const names = (await readdir(FOLDER).catch(ifMissing)) ?? [];
  return names.flatMap((name) => /^osapi-(\w+\..+)\.conf$/.exec(name)?.[1]?.replaceAll('%', '/') ?? []).sort();
}
