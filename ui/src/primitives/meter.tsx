import type { ReactNode } from 'react';
import { cn } from './cn.ts';
import { MARK } from './tone.ts';

/** A bar that turns amber, then red, as it fills. The child says the same in figures. */
export function Meter({ fraction, children }: { fraction: number; children: ReactNode }): ReactNode {
  const tone = fraction >= 0.9 ? MARK.danger : fraction >= 0.75 ? MARK.warn : 'bg-muted/60';
  return (
    <span className="flex items-center gap-2 tabular-nums">
      <span className="h-1 w-12 shrink-0 overflow-clip rounded-full bg-line">
        <span className={cn('block h-full rounded-full', tone)} style={{ width: `${Math.min(1, fraction) * 100}%` }} />
      </span>
      {children}
    </span>
  );
}
