import type { ComponentProps, ReactNode } from 'react';
import { cn } from './cn.ts';

export const CONTROL =
  'h-8 w-full min-w-0 rounded-md border border-line-strong bg-surface px-2.5 text-ink placeholder:font-sans placeholder:text-muted focus-visible:-outline-offset-1 disabled:bg-sunken disabled:text-muted aria-invalid:border-danger-mark aria-invalid:outline-danger-mark';

/** Nothing that an operator types here is prose. */
export const VERBATIM = { autoComplete: 'off', autoCapitalize: 'off', autoCorrect: 'off', spellCheck: false };

export function Input({ className, ...rest }: ComponentProps<'input'>): ReactNode {
  return <input className={cn(CONTROL, className)} {...VERBATIM} {...rest} />;
}
