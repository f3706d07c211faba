// The secrets and notes that the components of one machine share through `state_dir`.
import { linkSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, ifMissing } from '../host/errors.ts';
import { messageOf } from '../text/phrases.ts';
import type { Config } from './schema.ts';
import { UsageError } from './setting.ts';

type Name = 'signing.key' | 'admin.token' | 'broker.password' | 'controller.url' | 'machine-id';

export function statePath(config: Config, name: Name): string {
  return join(config.state_dir, name);
}

function naming<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const reason = errorCode(cause) === 'EACCES' ? 'permission denied' : messageOf(cause);
    throw new UsageError(`cannot use ${path}: ${reason}`, { cause });
  }
}

export function readPrivate(path: string): string | undefined {
  return naming(path, () => {
    try {
      return readFileSync(path, 'utf8').trim();
    } catch (error) {
      return ifMissing(error);
    }
  });
}

/** A file that the configuration names, and that must be there. */
export function readNamed(path: string, key: string): string {
  const content = readPrivate(path);
  if (!content) throw new UsageError(`${key} names ${path}, which is missing or empty`);
  return content;
}

function place(path: string, content: string, move: (from: string, to: string) => void): void {
  // Containers that share the folder may well share a pid.
  const temporary = `${path}.${randomSecret(6)}.tmp`;
  naming(path, () => {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    try {
      writeFileSync(temporary, `${content}\n`, { mode: 0o600, flush: true });
      move(temporary, path);
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}

export function writePrivate(path: string, content: string): void {
  place(path, content, renameSync);
}

/** Reads a file, making it first if need be. Of several processes that start together, one's content wins. */
export function ensurePrivate(path: string, make: () => string = randomSecret): string {
  if (readPrivate(path) === undefined) place(path, make(), linkSync);
  const content = readPrivate(path);
  if (!content) throw new UsageError(`${path} is empty: restore it, or delete it to have a new one made`);
  return content;
}

export function randomSecret(bytes = 32): string {
  return Buffer.from(crypto.getRandomValues(new Uint8Array(bytes))).toString('hex');
}

export function signingKey(config: Config): string {
  return config.controller.api.security.signing_key ?? ensurePrivate(statePath(config, 'signing.key'));
}
