// The preview or apply that is under way, or was last. It goes on while the user looks at other pages.
import { applyStack, type BlockReport, checkStack, type Stack } from '@osapi/stack/index.ts';
import { messageOf } from '@osapi/text/phrases.ts';
import { queries } from '@/state/endpoints.ts';
import { api, token } from '@/state/session.ts';
import { createStore } from '@/state/store.ts';
import { throttled } from '@/state/throttle.ts';
import { confirmRisks } from './confirm-risks.tsx';
import { draft } from './draft.ts';

export interface Run {
  /** As it was when the run began. */
  stack: Stack;
  keys: number[];
  dryRun: boolean;
  blocks: BlockReport[];
  /** Present until it ends. */
  stop?: AbortController;
  outcome?: 'ok' | 'failed' | 'stopped';
  durationMs?: number;
  /** Why it could not start. */
  error?: string;
}

export const run = createStore<Run | undefined>(undefined);
/** Mistakes are pointed out once the user has tried to use the stack, and not while a form is still being filled in. */
export const checking = createStore(false);

token.subscribe(() => {
  run.get()?.stop?.abort();
  run.set(undefined);
});

// This page starts each block, so closing it would leave the stack half applied.
addEventListener('beforeunload', (event) => {
  const { stop, dryRun } = run.get() ?? {};
  if (stop && !dryRun) event.preventDefault();
});

/** Whether the draft can be used. If not, its mistakes are shown, and the first gets the focus. */
export function passesCheck(): boolean {
  const sound = checkStack(draft.get().stack).length === 0;
  checking.set(!sound);
  if (!sound) setTimeout(() => document.querySelector<HTMLElement>('main [aria-invalid=true]')?.focus());
  return sound;
}

export async function start(dryRun: boolean): Promise<void> {
  if (run.get()?.stop || !passesCheck()) return;
  const { stack, keys, sources } = draft.get();
  const stop = new AbortController();
  const before = run.get();
  run.set({ stack, keys, dryRun, stop, blocks: [] });
  const update = (news: Partial<Run>): void => {
    const current = run.get();
    if (current?.stop === stop) run.set({ ...current, ...news });
  };

  // The report changes in place, so each block that has news is copied for React.
  let reports: BlockReport[] = [];
  const copies = new Map<BlockReport, BlockReport>();
  const snapshot = (): BlockReport[] =>
    reports.map((block) => {
      const copy = copies.get(block) ?? { ...block, hosts: block.hosts.map((host) => ({ ...host })) };
      copies.set(block, copy);
      return copy;
    });
  const show = throttled(() => update({ blocks: snapshot() }));

  try {
    if (!dryRun && !(await confirmRisks(stack))) return run.set(before);
    const { ok, duration_ms } = await applyStack(api(), stack, {
      sources,
      dry_run: dryRun,
      signal: stop.signal,
      onProgress(report, block) {
        reports = report.blocks;
        if (block) copies.delete(block);
        show();
      },
    });
    const outcome = ok ? 'ok' : stop.signal.aborted ? 'stopped' : 'failed';
    update({ blocks: snapshot(), outcome, durationMs: duration_ms, stop: undefined });
  } catch (error) {
    update({ error: messageOf(error), stop: undefined });
  }
  void queries.invalidateQueries();
}
