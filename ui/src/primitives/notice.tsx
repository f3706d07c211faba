import { CircleAlert, Info, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { cn } from './cn.ts';
import { SOFT } from './tone.ts';

const ICONS = { accent: Info, warn: TriangleAlert, danger: CircleAlert };

interface Props {
  tone: keyof typeof ICONS;
  className?: string;
  children: ReactNode;
}

export function Notice({ tone, className, children }: Props): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div
      role={tone === 'danger' ? 'alert' : 'status'}
      className={cn('flex gap-2 rounded-md px-3 py-2', SOFT[tone], className)}
    >
      <Icon aria-hidden className="mt-0.75 size-3.5 shrink-0" />
      <div className="wrap-anywhere min-w-0 whitespace-pre-line">{children}</div>
    </div>
  );
}
