import { Popover } from 'radix-ui';
import { type KeyboardEvent, type ReactNode, useId, useRef, useState } from 'react';
import { cn } from './cn.ts';
import type { ControlProps } from './field.tsx';
import { FLOATING, OPTION } from './floating.ts';
import { Input } from './input.tsx';
import { Text } from './text.tsx';
import { TextArea } from './text-area.tsx';

export interface Suggestion {
  /** The whole text of the field once this is picked. */
  value: string;
  label: string;
  note?: string;
}

export interface ComboboxProps extends ControlProps {
  value: string;
  onChange(value: string): void;
  /** Called only while the field is in use. */
  suggest(): Suggestion[];
  onFocus?(): void;
  placeholder?: string;
  multiline?: boolean;
  /** Shown inside the field, at its end. */
  trailing?: ReactNode;
  className?: string;
}

const MOST = 50;

/** A text field that offers completions, and takes any other text too. */
export function Combobox(props: ComboboxProps): ReactNode {
  const { onChange, suggest, onFocus, multiline, trailing, className, ...control } = props;
  const id = useId();
  const anchor = useRef<HTMLDivElement>(null);
  const [wanted, setWanted] = useState(false);
  const [active, setActive] = useState(-1);
  const suggestions = wanted
    ? suggest()
        .filter(({ value }) => value !== control.value)
        .slice(0, MOST)
    : [];
  const open = suggestions.length > 0;

  function edit(value: string, offerMore: boolean): void {
    onChange(value);
    setWanted(offerMore);
    setActive(-1);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const chosen = suggestions[active];
    if (step && open) {
      const next =
        active < 0 && step < 0 ? suggestions.length - 1 : (active + step + suggestions.length) % suggestions.length;
      setActive(next);
      document.getElementById(`${id}-${next}`)?.scrollIntoView({ block: 'nearest' });
      event.preventDefault();
    } else if (step) {
      setWanted(true);
    } else if (event.key === 'Enter' && chosen) {
      edit(chosen.value, false);
      event.preventDefault();
    } else if (event.key === 'Enter') {
      setWanted(false);
    }
  }

  const Control = multiline ? TextArea : Input;
  return (
    <Popover.Root open={open} onOpenChange={setWanted}>
      <Popover.Anchor ref={anchor} className={cn('relative min-w-0', className)}>
        <Control
          {...control}
          {...(!multiline && { role: 'combobox', 'aria-expanded': open })}
          aria-autocomplete="list"
          aria-controls={open ? id : undefined}
          aria-activedescendant={suggestions[active] && `${id}-${active}`}
          className={cn('font-mono text-xs', trailing && 'pr-20')}
          onChange={(event) => edit(event.target.value, true)}
          onClick={() => setWanted(true)}
          onFocus={onFocus}
          onBlur={() => setWanted(false)}
          onKeyDown={onKeyDown}
        />
        {trailing && (
          <div className="pointer-events-none absolute top-0 right-1.5 flex h-8 items-center">{trailing}</div>
        )}
      </Popover.Anchor>
      <Popover.Portal>
        <Popover.Content
          id={id}
          role="listbox"
          aria-label="Suggestions"
          align="start"
          sideOffset={4}
          collisionPadding={8}
          className={FLOATING}
          // The focus stays in the field throughout.
          onOpenAutoFocus={(event) => event.preventDefault()}
          onCloseAutoFocus={(event) => event.preventDefault()}
          onMouseDown={(event) => event.preventDefault()}
          onInteractOutside={(event) => anchor.current?.contains(event.target as Node) && event.preventDefault()}
        >
          {suggestions.map(({ value, label, note }, index) => (
            // biome-ignore lint/a11y: the field holds the focus and handles the keys
            <div
              key={value}
              id={`${id}-${index}`}
              role="option"
              aria-selected={index === active}
              className={cn(OPTION, 'justify-between gap-6 hover:bg-hover aria-selected:bg-hover')}
              onClick={() => edit(value, false)}
            >
              <Text variant="code" truncate>
                {label}
              </Text>
              <Text variant="caption" truncate>
                {note}
              </Text>
            </div>
          ))}
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}
