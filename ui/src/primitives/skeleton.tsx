import type { ReactNode } from 'react';
import { cn } from './cn.ts';

export function Skeleton(): ReactNode {
  return (
    <div role="status" aria-label="Loading" className="flex flex-col gap-4 p-4 motion-safe:animate-pulse">
      {['w-2/3', 'w-5/6', 'w-1/2', 'w-3/4'].map((width) => (
        <div key={width} className={cn('h-4 rounded bg-hover', width)} />
      ))}
    </div>
  );
}
