import type { ReactNode } from 'react';
import { cn } from './cn.ts';
import { MARK, type Tone } from './tone.ts';

export function Dot({ tone, pulse }: { tone: Tone; pulse?: boolean }): ReactNode {
  return (
    <span
      className={cn('inline-block size-2 shrink-0 rounded-full', MARK[tone], pulse && 'motion-safe:animate-pulse')}
    />
  );
}
