// Puts the files that blocks name as `source` into the object store.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';
import type { Stack } from '../catalog/endpoints/stack.ts';
import { ApiError, type Client } from '../sdk/index.ts';
import { quote } from '../text/phrases.ts';
import { blockAction, withObject } from './actions.ts';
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

/** The object that holds a source is named for the start of its SHA-256. */
const SOURCE_OBJECT = /^stack-[\da-f]{32}$/;

/** Whoever may add files could have taken the name first, so the name alone proves nothing. */
async function stateOf(client: Client, name: string): Promise<'stored' | 'missing' | 'altered'> {
  try {
    const { sha256, content_type } = await client.file.get({ name });
    return name === objectNameOf(sha256) && content_type === 'raw' ? 'stored' : 'altered';
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return 'missing';
    throw error;
  }
}

function objectNameOf(digest: string): string {
  return `stack-${digest.slice(0, 32)}`;
}

function altered(name: string): string {
  return `the stored file ${name} is not the source that it is named for: delete it`;
}

/** Throws `InvalidStack` if a source that was uploaded when the stack was saved is gone, or is another file now. */
export async function verifySavedSources(client: Client, { blocks }: Stack): Promise<void> {
  const problems: Problem[] = [];
  for (const [index, block] of blocks.entries()) {
    const field = blockAction(block)?.objectField ?? '';
    const name = String(block.with?.[field]);
    const state = SOURCE_OBJECT.test(name) ? await stateOf(client, name) : 'stored';
    if (state === 'stored') continue;
    const fault = state === 'altered' ? `${altered(name)}, and` : `the stored file ${name} is gone:`;
    const message = `${fault} save the stack again from its file`;
    problems.push(inBlock(index, block, { path: ['with', field], message }));
  }
  if (problems.length) throw new InvalidStack(problems);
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
    // A browser offers its own SHA-256 and UUIDs only to pages that came over HTTPS.
    let name = objectNameOf(bytesToHex(sha256(file)));
    const state = await stateOf(client, name);
    if (state === 'altered') throw new InvalidStack([{ path: [], message: altered(name) }]);
    if (state === 'missing') {
      if (temporary) name = `stack-preview-${bytesToHex(randomBytes(16))}`;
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
