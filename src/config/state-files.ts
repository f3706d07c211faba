// The secrets and notes that the components of one machine share through `state_dir`.
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { errorCode, fileProblem, ifMissing } from '../host/errors.ts';
import type { Config } from './schema.ts';
import { UsageError } from './setting.ts';

/** The default for root, and what the package's units use. */
export const SYSTEM_STATE_DIR = '/var/lib/osapi';
const SHARED = ['signing.key', 'admin.token', 'broker.password', 'controller.url'] as const;

export function statePath(config: Config, name: (typeof SHARED)[number]): string {
  return join(config.state_dir, name);
}

/** The folder's owner, when that is another user and this process is root. */
function otherOwner(folder: string): fs.Stats | undefined {
  const found = process.geteuid?.() === 0 && fs.existsSync(folder) ? fs.statSync(folder) : undefined;
  return found?.uid ? found : undefined;
}

/** Root's agent and CLI share these files with an unprivileged controller, whose folder it is. */
function sharedWith(path: string): fs.Stats | undefined {
  return SHARED.some((name) => name === basename(path)) ? otherOwner(dirname(path)) : undefined;
}

/** What root wrote there would lock the owner out. */
export function requireOwnStateDir({ state_dir }: Config): void {
  const owner = otherOwner(state_dir);
  if (!owner) return;
  const advice = 'use "systemctl start osapi" for the package\'s, or run this as that user, or set state_dir';
  throw new UsageError(`${state_dir} belongs to user ${owner.uid}, so root may not run a server on it: ${advice}`);
}

function withFile<T>(path: string, flags: string | number, use: (descriptor: number) => T): T {
  const descriptor = fs.openSync(path, flags, 0o600);
  try {
    return use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function naming<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    throw new UsageError(`cannot use ${path}: ${fileProblem(cause)}`, { cause });
  }
}

export function readPrivate(path: string): string | undefined {
  return naming(path, () => {
    try {
      // Through a link, the folder's owner could have root read any file and send it off as a password.
      const flags = sharedWith(path) ? fs.constants.O_NOFOLLOW : 'r';
      return withFile(path, flags, (file) => fs.readFileSync(file, 'utf8').trim());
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
    fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    try {
      withFile(temporary, 'wx', (file) => {
        const owner = sharedWith(path);
        if (owner) fs.fchownSync(file, owner.uid, owner.gid);
        fs.writeFileSync(file, `${content}\n`);
        fs.fsyncSync(file);
      });
      move(temporary, path);
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    } finally {
      fs.rmSync(temporary, { force: true });
    }
  });
}

export function writePrivate(path: string, content: string): void {
  place(path, content, fs.renameSync);
}

/** Reads a file, making it first if need be. Of several processes that start together, one's content wins. */
export function ensurePrivate(path: string, make: () => string = randomSecret): string {
  if (readPrivate(path) === undefined) place(path, make(), fs.linkSync);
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
