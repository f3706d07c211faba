// What kind of host this is, judged by what it has and not by its distribution's name.
import { readFileSync } from 'node:fs';
import { access, readFile } from 'node:fs/promises';
import { release, type, userInfo } from 'node:os';
import type { OsInfo } from '../catalog/host-shapes.ts';
import { ifMissing, Unsupported } from './errors.ts';
import { hasTool } from './run.ts';

export function exists(path: string): Promise<boolean> {
  return access(path).then(
    () => true,
    () => false,
  );
}

/** A text file's content, or `undefined` when there is none. */
export function readText(path: string): Promise<string | undefined> {
  return readFile(path, 'utf8').catch(ifMissing);
}

/** For a file that the kernel makes up on the spot. Four trips through the thread pool cost more than reading it. */
export function readKernelText(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    return ifMissing(error);
  }
}

export function hasSystemd(): Promise<boolean> {
  return exists('/run/systemd/system');
}

export function requireLinux(): void {
  if (process.platform !== 'linux') throw new Unsupported(`this needs Linux, and the host runs ${type()}`);
}

export async function requireSystemd(): Promise<void> {
  if (!(await hasSystemd())) throw new Unsupported('systemd is not running on this host');
}

export async function requireTool(program: string): Promise<void> {
  if (!(await hasTool(program))) throw new Unsupported(`${program} is not installed`);
}

export function isRoot(): boolean {
  return process.geteuid?.() === 0;
}

export function agentUser(): string {
  try {
    return userInfo().username;
  } catch {
    return `uid ${process.geteuid?.()}`;
  }
}

/** Call it where steps are needed, so that a dry run fails as the real one would. `action` reads "install packages". */
export function requireRoot(action: string): void {
  if (!isRoot()) throw new Error(`the agent runs as ${agentUser()} and needs root to ${action}`);
}

export function parseOsRelease(text: string): Record<string, string> {
  const pairs = [...text.matchAll(/^[ \t]*([A-Z_]+)=(["']?)(.*?)\2[ \t\r]*$/gm)];
  return Object.fromEntries(pairs.map(([, key, , value = '']) => [key, value.replace(/\\(.)/g, '$1')]));
}

export async function osRelease(): Promise<Record<string, string>> {
  return parseOsRelease((await readText('/etc/os-release')) ?? (await readText('/usr/lib/os-release')) ?? '');
}

export async function readOsInfo(): Promise<OsInfo> {
  const { ID, VERSION_ID, VERSION_CODENAME } = await osRelease();
  if (!ID) return { distribution: type().toLowerCase(), version: release() };
  return { distribution: ID, version: VERSION_ID ?? VERSION_CODENAME ?? '' };
}

export async function isContainer(): Promise<boolean> {
  const marks = await Promise.all(['/.dockerenv', '/run/.containerenv', '/run/systemd/container'].map(exists));
  return marks.includes(true) || 'container' in process.env || 'KUBERNETES_SERVICE_HOST' in process.env;
}
