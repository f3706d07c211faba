import type { ReactNode } from 'react';
import { Dot } from './dot.tsx';
import type { Tone } from './tone.ts';

/** A state in words, beside its colour. Quieter than a badge, for a column that is mostly fine. */
export function Status({ tone, pulse, children }: { tone: Tone; pulse?: boolean; children: ReactNode }): ReactNode {
  return (
    <span className="inline-flex items-center gap-2 whitespace-nowrap">
      <Dot tone={tone} pulse={pulse} />
      {children}
    </span>
  );
}
