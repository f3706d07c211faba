import type { ComponentProps, ReactNode } from 'react';
import { cn } from './cn.ts';

export function CodeBlock({ className, ...rest }: ComponentProps<'pre'>): ReactNode {
  return (
    <pre
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
      tabIndex={0}
      className={cn(
        'max-h-96 overflow-auto rounded-md border bg-sunken px-3 py-2 text-left text-ink text-xs',
        className,
      )}
      {...rest}
    />
  );
}
