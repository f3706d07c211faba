// The stack that is being edited. It outlasts a visit to another page and, without its secrets, a reload.
import { type Block, type Sources, type Stack, withoutSecrets, writeStack } from '@osapi/stack/index.ts';
import { REFERENCES } from '@osapi/stack/order.ts';
import { token } from '@/state/session.ts';
import { createStore } from '@/state/store.ts';

export interface Draft {
  stack: Stack;
  /** One for each block, which it keeps when it is renamed or moved. */
  keys: number[];
  sources: Sources;
  /** The stack as it was opened or last saved, in YAML. */
  clean: string;
  /** The name under which the controller has it. */
  savedAs?: string;
}

const STORAGE = 'osapi.draft';
export const EMPTY: Stack = { name: 'untitled', blocks: [] };
let nextKey = 0;

function draftOf(stack: Stack, rest: Partial<Draft> = {}): Draft {
  return { stack, keys: stack.blocks.map(() => nextKey++), sources: new Map(), clean: writeStack(stack), ...rest };
}

function restore(): Draft {
  try {
    const { stack, clean, savedAs } = JSON.parse(sessionStorage.getItem(STORAGE) ?? '');
    return draftOf(stack, { clean, savedAs });
  } catch {
    return draftOf(EMPTY);
  }
}

export const draft = createStore(restore());

draft.subscribe(() => {
  const { stack, clean, savedAs } = draft.get();
  try {
    sessionStorage.setItem(STORAGE, JSON.stringify({ stack: withoutSecrets(stack), clean, savedAs }));
  } catch {
    // Too large to keep. A reload must not bring back an older one in its place.
    sessionStorage.removeItem(STORAGE);
  }
});
token.subscribe(() => editStack(withoutSecrets(draft.get().stack)));

export function isUnsaved({ stack, clean }: Draft): boolean {
  return stack.blocks.length > 0 && writeStack(withoutSecrets(stack)) !== clean;
}

export function load(stack: Stack, rest?: Pick<Partial<Draft>, 'sources' | 'savedAs'>): void {
  draft.set(draftOf(stack, { clean: writeStack(withoutSecrets(stack)), ...rest }));
}

export function editStack(stack: Stack, keys = draft.get().keys): void {
  draft.set({ ...draft.get(), stack, keys });
}

function editBlocks(change: (entries: [number, Block][]) => [number, Block][]): void {
  const { stack, keys } = draft.get();
  const entries = change(stack.blocks.map((block, index) => [keys[index] ?? nextKey++, block]));
  editStack(
    { ...stack, blocks: entries.map(([, block]) => block) },
    entries.map(([key]) => key),
  );
}

export function editBlock(key: number, change: (block: Block) => Block): void {
  editBlocks((entries) => entries.map(([at, block]) => [at, at === key ? change(block) : block]));
}

/** Gives the block a name that no other has. Returns its key. */
export function addBlock(block: Block, index = Number.POSITIVE_INFINITY): number {
  const key = nextKey++;
  const taken = new Set(draft.get().stack.blocks.map(({ name }) => name));
  let { name } = block;
  for (let count = 2; taken.has(name); count++) name = `${block.name.replace(/-\d+$/, '')}-${count}`;
  editBlocks((entries) => entries.toSpliced(index, 0, [key, { ...block, name }]));
  return key;
}

/** Blocks that name it keep the name, and are then refused: dropping a condition would make them run always. */
export function removeBlock(key: number): void {
  editBlocks((entries) => entries.filter(([at]) => at !== key));
}

export function moveBlock(from: number, to: number): void {
  editBlocks((entries) => entries.toSpliced(from, 1).toSpliced(to, 0, ...entries.slice(from, from + 1)));
}

/** The blocks that name it follow. */
export function renameBlock(key: number, from: string, to: string): void {
  const follow = ({ ...block }: Block): Block => {
    for (const list of REFERENCES)
      if (block[list]) block[list] = block[list].map((name) => (name === from ? to : name));
    return block;
  };
  editBlocks((entries) => entries.map(([at, block]) => [at, at === key ? { ...block, name: to } : follow(block)]));
}
