import type { ComponentProps, ReactNode } from 'react';
import { cn } from './cn.ts';
import { CONTROL, VERBATIM } from './input.tsx';

/** Starts one line high and grows with its text. */
export function TextArea({ className, ...rest }: ComponentProps<'textarea'>): ReactNode {
  return (
    <textarea
      rows={1}
      className={cn(
        CONTROL,
        'field-sizing-content block h-auto max-h-80 min-h-8 resize-none py-1.5 font-mono text-xs',
        className,
      )}
      {...VERBATIM}
      {...rest}
    />
  );
}
