import { type ReactNode, useId } from 'react';
import { cn } from './cn.ts';
import { Text } from './text.tsx';

/** What ties a control to its label and hint. */
export interface ControlProps {
  id?: string;
  'aria-label'?: string;
  'aria-describedby'?: string;
  'aria-invalid'?: boolean;
  'aria-required'?: boolean;
}

interface Props {
  label: string;
  required?: boolean;
  hint?: ReactNode;
  error?: string;
  className?: string;
  children(control: ControlProps): ReactNode;
}

export function Field({ label, required, hint, error, className, children }: Props): ReactNode {
  const id = useId();
  return (
    <div className={cn('flex min-w-0 flex-col gap-1', className)}>
      <div className="flex items-baseline gap-1.5">
        <label htmlFor={id} className="font-medium text-xs">
          {label}
        </label>
        {required && <Text variant="caption">required</Text>}
      </div>
      {children({ id, 'aria-describedby': `${id}-hint`, 'aria-invalid': Boolean(error), 'aria-required': required })}
      <Text
        id={`${id}-hint`}
        variant="caption"
        tone={error ? 'danger' : undefined}
        className="wrap-anywhere empty:hidden"
      >
        {error ?? hint}
      </Text>
    </div>
  );
}
