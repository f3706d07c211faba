import type { FieldDescription } from '@osapi/sdk/index.ts';
import type { Block } from '@osapi/stack/index.ts';
import { Paperclip } from 'lucide-react';
import type { ReactNode } from 'react';
import { Badge } from '@/primitives/badge.tsx';
import { OPTION_FIELDS } from './block-options.tsx';
import { SetFields } from './set-fields.tsx';

interface Props {
  block: Block;
  fields: FieldDescription[];
  onOpen(): void;
}

/** A folded block's input and options. */
export function BlockSummary({ block, fields, onOpen }: Props): ReactNode {
  return (
    // biome-ignore lint/a11y: the keyboard has the button in the block's header
    <div className="flex cursor-pointer flex-wrap gap-1.5 px-4 py-2.5 empty:hidden" onClick={onOpen}>
      {block.source && (
        <Badge className="max-w-full font-normal">
          <Paperclip aria-hidden className="size-3 shrink-0" />
          <span className="truncate font-mono text-ink">{block.source}</span>
        </Badge>
      )}
      <SetFields fields={fields} values={block.with ?? {}} />
      <SetFields tone="accent" fields={OPTION_FIELDS} values={block} />
    </div>
  );
}
