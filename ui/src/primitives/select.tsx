import { ChevronsUpDown } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { cn } from './cn.ts';
import { CONTROL } from './input.tsx';

interface Props extends Omit<ComponentProps<'select'>, 'onChange'> {
  options: readonly (readonly [value: string, label: string])[];
  onChange(value: string): void;
}

export function Select({ options, onChange, className, ...rest }: Props): ReactNode {
  return (
    <div className={cn('relative', className)}>
      <select
        className={cn(CONTROL, 'appearance-none pr-7', rest.value === '' && 'text-muted')}
        onChange={(event) => onChange(event.target.value)}
        {...rest}
      >
        {options.map(([value, label]) => (
          <option key={value} value={value} className="text-ink">
            {label}
          </option>
        ))}
      </select>
      <ChevronsUpDown aria-hidden className="pointer-events-none absolute top-2.5 right-2 size-3 text-muted" />
    </div>
  );
}
