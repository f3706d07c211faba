import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { Badge } from '@/primitives/badge.tsx';
import { cn } from '@/primitives/cn.ts';

/** Each leads to the hosts that share it. */
export function Labels({ labels, className }: { labels: Record<string, string>; className?: string }): ReactNode {
  return (
    <span className={cn('flex flex-wrap gap-1', className)}>
      {Object.entries(labels).map(([key, value]) => (
        <Link
          key={key}
          to={`/?target=${encodeURIComponent(`${key}:${value}`)}`}
          className="flex max-w-full rounded -outline-offset-2"
        >
          <Badge className="max-w-full gap-0 overflow-hidden font-normal hover:bg-line">
            {key}:<span className="truncate text-ink">{value}</span>
          </Badge>
        </Link>
      ))}
    </span>
  );
}
