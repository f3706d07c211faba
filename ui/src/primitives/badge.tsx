import type { ComponentProps, ReactNode } from 'react';
import { cn } from './cn.ts';
import { SOFT, type Tone } from './tone.ts';

export function Badge({ tone = 'neutral', className, ...rest }: ComponentProps<'span'> & { tone?: Tone }): ReactNode {
  return (
    <span
      className={cn(
        'inline-flex h-5 shrink-0 items-center gap-1 whitespace-nowrap rounded px-1.5 font-medium text-xs tabular-nums',
        SOFT[tone],
        className,
      )}
      {...rest}
    />
  );
}
