import type { Block, Problem } from '@osapi/stack/index.ts';
import { ArrowDown, ArrowUp, ChevronRight, Copy, Paperclip, Trash2, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { changed } from '@/components/form/record-input.tsx';
import { SchemaForm } from '@/components/form/schema-form.tsx';
import { Badge } from '@/primitives/badge.tsx';
import { Button } from '@/primitives/button.tsx';
import { cn } from '@/primitives/cn.ts';
import { Input } from '@/primitives/input.tsx';
import { Notice } from '@/primitives/notice.tsx';
import { Text } from '@/primitives/text.tsx';
import { toast } from '@/primitives/toasts.tsx';
import { needs, useLacks } from '@/state/identity.ts';
import { capitalised } from '@/state/wording.ts';
import { kindOf } from './block-kind.ts';
import { BlockOptions, OPTION_FIELDS } from './block-options.tsx';
import { BlockSummary } from './block-summary.tsx';
import { iconOf } from './category-icons.ts';
import { addBlock, editBlock, moveBlock, removeBlock, renameBlock } from './draft.ts';

interface Props {
  blockKey: number;
  block: Block;
  index: number;
  /** Of all the blocks. */
  names: string[];
  target?: string;
  /** With paths from the block down. */
  problems: Problem[];
  /** Its results. */
  children: ReactNode;
}

export function BlockCard({ blockKey, block, index, names, target, problems, children }: Props): ReactNode {
  const { action, calls, code, summary, category } = kindOf(block);
  const lacking = useLacks()(...calls);
  const Icon = iconOf(category);
  const others = names.toSpliced(index, 1);
  const fields = action?.fields.filter(({ name }) => !block.source || name !== action.objectField) ?? [];
  const places = [...fields.map(({ name }) => ['with', name]), ...OPTION_FIELDS.map(({ name }) => [name])];
  const isAt = (place: string[], { path }: Problem): boolean => place.every((key, depth) => path[depth] === key);
  const errorAt = (...place: string[]): string | undefined => problems.find((problem) => isAt(place, problem))?.message;
  const unplaced = problems.filter((problem) => !places.some((place) => isAt(place, problem)));
  const set = (name: string, value: unknown): void => editBlock(blockKey, (now) => changed(now, name, value));
  // A block that comes filled in starts folded, so that a long stack and its results can be read at a glance.
  const [open, setOpen] = useState(!block.with && !block.source);
  if (problems.length && !open) setOpen(true);

  function rename(input: HTMLInputElement): void {
    const name = input.value.trim();
    if (others.includes(name)) toast(`Another block is named ${name}`, 'danger');
    if (!name || others.includes(name)) input.value = block.name;
    else if (name !== block.name) renameBlock(blockKey, block.name, name);
  }

  return (
    <section
      id={`block-${blockKey}`}
      aria-label={`Block ${block.name}`}
      className="scroll-my-24 overflow-clip rounded-lg border bg-surface shadow-card"
    >
      <div className="flex items-center gap-3 border-b p-2 max-sm:gap-1">
        <Button
          variant="ghost"
          size="sm"
          icon={ChevronRight}
          label="Edit block"
          aria-expanded={open}
          className={cn('sm:-mr-2', open && '*:rotate-90')}
          onClick={() => setOpen(!open)}
        />
        <span className="grid size-8 shrink-0 place-items-center rounded-md bg-accent-soft text-accent max-sm:hidden">
          <Icon aria-hidden className="size-4" />
        </span>
        <div className="min-w-0 flex-1">
          <div className="flex items-center gap-1">
            <Text variant="muted" className="tabular-nums">
              {index + 1}.
            </Text>
            <Input
              aria-label="Block name"
              title="Rename"
              defaultValue={block.name}
              className="field-sizing-content h-6 w-auto max-w-full border-transparent px-1 font-semibold hover:border-line-strong"
              onBlur={(event) => rename(event.target)}
              onKeyDown={(event) => event.key === 'Enter' && rename(event.currentTarget)}
            />
            {action?.operations.some(({ destructive }) => destructive) && (
              <Badge tone="danger" className="max-sm:hidden">
                destructive
              </Badge>
            )}
          </div>
          <Text as="h2" variant="caption" truncate>
            {summary} · <code>{code}</code>
          </Text>
        </div>
        <div className="flex">
          <Button
            variant="ghost"
            size="sm"
            icon={ArrowUp}
            label="Move up"
            disabled={index === 0}
            onClick={() => moveBlock(index, index - 1)}
          />
          <Button
            variant="ghost"
            size="sm"
            icon={ArrowDown}
            label="Move down"
            disabled={index === others.length}
            onClick={() => moveBlock(index, index + 1)}
          />
          <Button variant="ghost" size="sm" icon={Copy} label="Duplicate" onClick={() => addBlock(block, index + 1)} />
          <Button variant="ghost" size="sm" icon={Trash2} label="Remove block" onClick={() => removeBlock(blockKey)} />
        </div>
      </div>
      {lacking && (
        <Notice tone="warn" className="mx-4 mt-3">
          {needs(lacking)}, which your token lacks.
        </Notice>
      )}
      {open ? (
        <div data-form className="flex flex-col gap-3 px-4 py-3">
          {unplaced.map(({ message }) => (
            <Notice key={message} tone="danger">
              {capitalised(message)}
            </Notice>
          ))}
          {block.source && (
            <div className="flex items-center gap-2">
              <Paperclip aria-hidden className="size-3.5 text-muted" />
              <Text variant="code" truncate>
                {block.source}
              </Text>
              <Button
                variant="ghost"
                size="sm"
                icon={X}
                label="Use a stored file instead"
                onClick={() => set('source', undefined)}
              />
            </div>
          )}
          {fields.length > 0 && (
            <SchemaForm
              fields={fields}
              values={block.with ?? {}}
              target={block.target ?? target}
              program={action?.operations[0]?.runsProgram}
              errorOf={(name) => errorAt('with', name)}
              onChange={(name, value) =>
                editBlock(blockKey, (now) => ({ ...now, with: changed(now.with, name, value) }))
              }
            />
          )}
          <BlockOptions block={block} others={others} errorOf={errorAt} onChange={set} />
        </div>
      ) : (
        <BlockSummary block={block} fields={fields} onOpen={() => setOpen(true)} />
      )}
      {children}
    </section>
  );
}
