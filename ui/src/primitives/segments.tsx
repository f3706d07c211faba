import { ToggleGroup } from 'radix-ui';
import type { ReactNode } from 'react';

interface Props<Value> {
  label: string;
  value: Value;
  options: readonly { value: Value; label: string; count?: number }[];
  onChange(value: Value): void;
}

/** One choice among a few, all in view. */
export function Segments<Value extends string>({ label, value, options, onChange }: Props<Value>): ReactNode {
  return (
    <ToggleGroup.Root
      type="single"
      aria-label={label}
      value={value}
      onValueChange={(next) => next && onChange(next as Value)}
      className="flex w-fit max-w-full flex-wrap gap-0.5 rounded-md bg-hover p-0.5"
    >
      {options.map((option) => (
        <ToggleGroup.Item
          key={option.value}
          value={option.value}
          className="flex h-7 shrink-0 items-center gap-1.5 rounded px-2.5 font-medium text-muted text-xs -outline-offset-2 hover:text-ink aria-checked:bg-surface aria-checked:text-ink aria-checked:shadow-card"
        >
          {option.label}{' '}
          {option.count !== undefined && (
            <span className="font-normal text-muted tabular-nums">{option.count.toLocaleString()}</span>
          )}
        </ToggleGroup.Item>
      ))}
    </ToggleGroup.Root>
  );
}
