// Puts the files that blocks name as `source` into the object store.
import type { Stack } from '../catalog/endpoints/stack.ts';
import { ApiError, type Client } from '../sdk/index.ts';
import { quote } from '../text/phrases.ts';
import { withObject } from './actions.ts';
import { checkSavable, InvalidStack, inBlock, type Problem } from './check.ts';

/** The content of each `source`, by its path as the stack spells it. */
export type Sources = ReadonlyMap<string, Uint8Array<ArrayBuffer>>;

function notGiven(path: string): string {
  return `the source ${quote(path)} was not given`;
}

export async function noSource(path: string): Promise<never> {
  throw new Error(notGiven(path));
}

/** Throws `InvalidStack` for these problems, or else for a source that is not among those given. */
export function refuseProblems(problems: Problem[], stack: Stack, sources: Sources): void {
  if (problems.length) throw new InvalidStack(problems);
  const missing = stack.blocks.flatMap((block, index) => {
    if (block.source === undefined || sources.has(block.source)) return [];
    return inBlock(index, block, { path: ['source'], message: notGiven(block.source) });
  });
  if (missing.length) throw new InvalidStack(missing);
}

async function sha256(content: Uint8Array<ArrayBuffer>): Promise<string> {
  if (!crypto.subtle) throw new Error('a browser can upload a source only from a page that came over HTTPS');
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', content));
  return [...digest].map((byte) => byte.toString(16).padStart(2, '0')).join('');
}

async function isStored(client: Client, name: string, digest: string): Promise<boolean> {
  try {
    return (await client.file.get({ name })).sha256 === digest;
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return false;
    throw error;
  }
}

/**
 * The stack with stored objects in place of its sources. With `temporary`, content that is new to the store gets a
 * name that no other run uses, and that name is added to the list, for the caller to delete.
 */
export async function storeSources(
  client: Client,
  stack: Stack,
  sources: Sources,
  temporary?: string[],
): Promise<Stack> {
  const objects = new Map<string | undefined, string>();
  for (const [path, file] of sources) {
    if (!stack.blocks.some(({ source }) => source === path)) continue;
    const digest = await sha256(file);
    let name = `stack-${digest.slice(0, 32)}`;
    if (!(await isStored(client, name, digest))) {
      if (temporary) name = `stack-preview-${crypto.randomUUID()}`;
      temporary?.push(name);
      await client.file.upload({ name, file });
    }
    objects.set(path, name);
  }
  const blocks = stack.blocks.map((block) => {
    const object = objects.get(block.source);
    return object ? withObject(block, object) : block;
  });
  return { ...stack, blocks };
}

/** Uploads the sources, and saves the stack with their objects' names. Throws `InvalidStack` for a secret field. */
export async function saveStack(
  client: Client,
  stack: Stack,
  sources: Sources = new Map(),
): Promise<{ name: string; changed: boolean }> {
  refuseProblems(checkSavable(stack), stack, sources);
  return client.stack.save(await storeSources(client, stack, sources));
}
