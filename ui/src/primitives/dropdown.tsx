import type { LucideIcon } from 'lucide-react';
import { DropdownMenu } from 'radix-ui';
import type { ReactNode } from 'react';
import { cn } from './cn.ts';
import { FLOATING, OPTION } from './floating.ts';

export interface MenuItem {
  label: string;
  icon: LucideIcon;
  disabled?: boolean;
  danger?: boolean;
  onSelect(): void;
}

/** The child is the button that opens it. */
export function Dropdown({ items, children }: { items: MenuItem[]; children: ReactNode }): ReactNode {
  return (
    // A modal menu adds a <style> element, which the content security policy forbids.
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger asChild>{children}</DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content align="end" sideOffset={4} collisionPadding={8} className={FLOATING}>
          {items.map(({ label, icon: Icon, disabled, danger, onSelect }) => (
            <DropdownMenu.Item
              key={label}
              disabled={disabled}
              onSelect={onSelect}
              className={cn(
                OPTION,
                'pr-6 data-disabled:cursor-default data-highlighted:bg-hover data-disabled:opacity-45',
                danger && 'text-danger',
              )}
            >
              <Icon aria-hidden className={cn('size-3.5', !danger && 'text-muted')} />
              {label}
            </DropdownMenu.Item>
          ))}
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}
