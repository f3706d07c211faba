import { ensurable } from '@osapi/stack/index.ts';
import { ChevronRight, Lock, Plus, SearchX } from 'lucide-react';
import { type ReactNode, useId, useState } from 'react';
import { cn } from '@/primitives/cn.ts';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Input } from '@/primitives/input.tsx';
import { Text } from '@/primitives/text.tsx';
import { operations } from '@/state/catalog.ts';
import { needs, useLacks } from '@/state/identity.ts';
import { searchIn } from '@/state/search.ts';
import { useShortcut } from '@/state/use-shortcut.ts';
import { labelOf } from '@/state/wording.ts';
import { type Choice, type Kind, kindOf } from './block-kind.ts';
import { iconOf } from './category-icons.ts';

const KINDS = [...operations.map(({ name }) => ({ op: name })), ...ensurable().map((ensure) => ({ ensure }))].map(
  kindOf,
);
const CATEGORIES = [...new Set(KINDS.map(({ category }) => category))].sort();

/** Every block there is, by category. */
export function Palette({ onPick }: { onPick(choice: Choice): void }): ReactNode {
  const id = useId();
  const lacks = useLacks();
  const [search, setSearch] = useState('');
  const found = searchIn(KINDS, search, ({ code, summary, category }) => `${code} ${summary} ${category}`);
  // In a search the best match comes first, since Enter takes it.
  const names = search ? [...new Set(found.map(({ category }) => category))] : CATEGORIES;
  const groups = names.map((name) => [name, found.filter(({ category }) => category === name)] as const);
  useShortcut('/', () => document.getElementById(id)?.focus());

  function pick(kind?: Kind): void {
    if (!kind || lacks(...kind.calls)) return;
    setSearch('');
    onPick(kind.choice);
  }

  return (
    <>
      <div className="border-b p-2">
        <Input
          id={id}
          type="search"
          aria-label="Search blocks"
          placeholder={`Search ${KINDS.length} blocks`}
          value={search}
          onChange={(event) => setSearch(event.target.value)}
          onKeyDown={(event) => {
            if (event.key !== 'Enter' || !search) return;
            // The focus moves to the new block, which must not get this key.
            event.preventDefault();
            pick(found[0]);
          }}
        />
      </div>
      <div className="relative min-h-0 overflow-y-auto p-1.5">
        {groups.map(([category, kinds]) => {
          const Icon = iconOf(category);
          const locked = kinds.every(({ calls }) => lacks(...calls));
          return (
            <details key={category + Boolean(search)} open={Boolean(search)} className="group">
              <summary
                className={cn(
                  'flex h-8 items-center gap-2 rounded-md px-2 font-medium -outline-offset-2 hover:bg-hover',
                  locked && 'text-muted',
                )}
              >
                <Icon aria-hidden className="size-4 text-muted" />
                <span className="mr-auto">{labelOf(category)}</span>
                {locked && <Lock role="img" aria-label="locked" className="size-3" />}
                <Text variant="caption" className="font-normal tabular-nums">
                  {kinds.length}
                </Text>
                <ChevronRight aria-hidden className="size-3.5 text-muted transition-transform group-open:rotate-90" />
              </summary>
              <ul className="mb-1 ml-4 border-l pl-1.5">
                {kinds.map((kind) => {
                  const lacking = lacks(...kind.calls);
                  return (
                    <li key={kind.code}>
                      <button
                        type="button"
                        disabled={Boolean(lacking)}
                        title={needs(lacking)}
                        className="group/block flex w-full items-center gap-2 rounded-md px-2 py-1 text-left -outline-offset-2 enabled:hover:bg-hover disabled:opacity-55"
                        onClick={() => pick(kind)}
                      >
                        <span className="min-w-0 flex-1 text-xs">
                          {kind.summary}{' '}
                          <Text variant="code" tone="neutral" truncate title={undefined}>
                            {kind.code}
                          </Text>
                        </span>
                        {lacking ? (
                          <Lock role="img" aria-label={needs(lacking)} className="size-3.5 shrink-0" />
                        ) : (
                          <Plus
                            aria-hidden
                            className="invisible size-3.5 shrink-0 text-accent group-hover/block:visible group-focus-visible/block:visible"
                          />
                        )}
                      </button>
                    </li>
                  );
                })}
              </ul>
            </details>
          );
        })}
        {!groups.length && <EmptyState icon={SearchX} title="No block matches" />}
      </div>
    </>
  );
}
