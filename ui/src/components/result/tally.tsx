import type { Progress } from '@osapi/stack/index.ts';
import type { ReactNode } from 'react';
import { Badge } from '@/primitives/badge.tsx';
import { ORDER, type RunKind, TONES, wordFor } from './progress.ts';

/** How many ended in each way. */
export function Tally({ of, ...kind }: { of: readonly { status: Progress }[] } & RunKind): ReactNode {
  return (
    <span className="flex flex-wrap gap-1">
      {ORDER.map((status) => {
        const { length } = of.filter((item) => item.status === status);
        return (
          length > 0 && (
            <Badge key={status} tone={TONES[status]}>{`${length.toLocaleString()} ${wordFor(status, kind)}`}</Badge>
          )
        );
      })}
    </span>
  );
}
