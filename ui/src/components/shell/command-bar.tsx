import { Command } from 'cmdk';
import { Lock, Search } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { cn } from '@/primitives/cn.ts';
import { OPTION } from '@/primitives/floating.ts';
import { Kbd } from '@/primitives/kbd.tsx';
import { Modal } from '@/primitives/modal.tsx';
import { Text } from '@/primitives/text.tsx';
import { searchIn } from '@/state/search.ts';
import { useCommands } from './use-commands.ts';

const MOST_IN_GROUP = 8;

export function CommandBar({ onClose }: { onClose(): void }): ReactNode {
  const [search, setSearch] = useState('');
  const groups = Object.entries(useCommands(search.trim()))
    .map(([heading, all]) => ({ heading, found: searchIn(all, search, ({ label, note }) => `${label} ${note ?? ''}`) }))
    .filter(({ found }) => found.length);
  return (
    <Modal title="Command bar" bare onClose={onClose}>
      {/* The library's own filter would put a thousand hosts in the page to rank them. */}
      <Command label="Command bar" shouldFilter={false} vimBindings={false} loop>
        <div className="flex items-center gap-2.5 border-b px-4">
          <Search aria-hidden className="size-4 text-muted" />
          <Command.Input
            value={search}
            onValueChange={setSearch}
            placeholder="Find a page, host, block or job id"
            className="h-12 min-w-0 flex-1 text-base outline-none placeholder:text-muted"
          />
          <Kbd>Esc</Kbd>
        </div>
        <Command.List className="max-h-96 scroll-py-8 overflow-y-auto p-2" hidden={!groups.length}>
          {groups.map(({ heading, found }) => (
            <Command.Group
              key={heading}
              heading={
                <Text as="div" variant="caption" className="px-2 py-1.5">
                  {heading}
                </Text>
              }
            >
              {found.slice(0, MOST_IN_GROUP).map(({ id, label, note, icon: Icon, disabled, onSelect }) => (
                <Command.Item
                  key={id ?? label}
                  value={`${heading} ${id ?? label}`}
                  disabled={disabled}
                  className={cn(
                    OPTION,
                    'h-9 gap-2.5 aria-disabled:cursor-default aria-disabled:opacity-50 aria-selected:bg-hover',
                  )}
                  onSelect={() => {
                    onClose();
                    onSelect();
                  }}
                >
                  <Icon aria-hidden className="size-4 shrink-0 text-muted" />
                  <Text truncate className="mr-auto">
                    {label}
                  </Text>
                  <Text variant="caption" truncate className="max-w-2/5 shrink-0 font-mono max-sm:hidden">
                    {note}
                  </Text>
                  {disabled && <Lock role="img" aria-label="locked" className="size-3 shrink-0" />}
                </Command.Item>
              ))}
            </Command.Group>
          ))}
        </Command.List>
        {!groups.length && (
          <Text as="p" role="status" variant="muted" className="p-8 text-center">
            Nothing matches.
          </Text>
        )}
      </Command>
    </Modal>
  );
}
