// Opening, saving, importing and exporting the draft. Whatever would lose work asks first.
import { readStack, saveStack, withoutSecrets, writeStack } from '@osapi/stack/index.ts';
import { confirm } from '@/primitives/confirmation.tsx';
import { toast } from '@/primitives/toasts.tsx';
import { download } from '@/state/download.ts';
import { act, queries, report } from '@/state/endpoints.ts';
import { api } from '@/state/session.ts';
import { draft, EMPTY, isUnsaved, load } from './draft.ts';
import { checking, passesCheck, run } from './run.ts';

async function replaceDraft(...next: Parameters<typeof load>): Promise<void> {
  if (run.get()?.stop) throw new Error('a stack is running: stop it, or wait for its end');
  const body = `The stack ${draft.get().stack.name} has changes that are not saved.`;
  if (
    isUnsaved(draft.get()) &&
    !(await confirm({ title: 'Discard your changes?', body, action: 'Discard', danger: true }))
  )
    return;
  load(...next);
  run.set(undefined);
  checking.set(false);
}

export function newStack(): Promise<void> {
  return replaceDraft({ ...EMPTY, target: draft.get().stack.target }).catch(report);
}

export function openStack(name: string): Promise<void> {
  return api()
    .stack.get({ name })
    .then(({ stack }) => replaceDraft(stack, { savedAs: name }))
    .catch(report);
}

export async function deleteStack(name: string): Promise<void> {
  const question = {
    title: `Delete the stack ${name}?`,
    body: 'What it did to hosts stays.',
    action: 'Delete',
    danger: true,
  };
  if (!(await confirm(question)) || !(await act('stack.delete', { name }))) return;
  if (draft.get().savedAs === name) draft.set({ ...draft.get(), savedAs: undefined, clean: '' });
}

export async function saveDraft(): Promise<void> {
  if (!passesCheck()) return;
  const { stack, sources, savedAs, clean } = draft.get();
  const { name } = stack;
  try {
    const other = (await api().stack.list()).stacks.find((saved) => saved.name === name);
    const changedSince = async (): Promise<boolean> => writeStack((await api().stack.get({ name })).stack) !== clean;
    if (other && (savedAs !== name || (!sources.size && (await changedSince())))) {
      const body = `The controller has another version, saved by ${other.updated_by}.`;
      if (!(await confirm({ title: `Replace the stack ${name}?`, body, action: 'Replace', danger: true }))) return;
    }
    await saveStack(api(), stack, sources);
    draft.set({ ...draft.get(), savedAs: name, clean: writeStack(stack) });
    toast(`Saved ${name}`);
    void queries.invalidateQueries({ queryKey: ['stack.list'] });
  } catch (error) {
    report(error);
  }
}

export function exportDraft(): void {
  const { stack } = draft.get();
  const text = writeStack(withoutSecrets(stack));
  download(`${stack.name}.yaml`, [text]);
  if (text !== writeStack(stack)) toast('Exported without its secret fields');
}

/** A browser gives no folders, so the files that the stack names as `source` are chosen with it and found by name. */
export async function importStack(files: File[]): Promise<void> {
  const bytesOf = async (file: File): Promise<Uint8Array<ArrayBuffer>> => new Uint8Array(await file.arrayBuffer());
  const isStack = async (file: File): Promise<boolean> =>
    /^\s*"?blocks"?\s*:/m.test(await file.slice(0, 65_536).text());
  const marks = await Promise.all(files.map(isStack));
  const main =
    files.find((_, index) => marks[index]) ?? files.find(({ name }) => /\.(ya?ml|json)$/.test(name)) ?? files[0];
  if (!main) return;
  const used = new Set<File>();
  const readSource = async (path: string): Promise<Uint8Array<ArrayBuffer>> => {
    const file = files.find(({ name }) => name === path.split('/').at(-1));
    if (!file) throw new Error('choose it together with the stack file');
    if (used.has(file)) throw new Error('another source has the same file name');
    used.add(file);
    return bytesOf(file);
  };
  const { stack, sources } = await readStack(await bytesOf(main), { file: main.name, readSource });
  await replaceDraft(stack, { sources });
}
