import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { cn } from './cn.ts';
import { Text } from './text.tsx';
import { SOFT, type Tone } from './tone.ts';

interface Props {
  icon: LucideIcon;
  title: string;
  tone?: Tone;
  action?: ReactNode;
  children?: ReactNode;
}

/** Stands where content would be, and says why there is none. */
export function EmptyState({ icon: Icon, title, tone = 'neutral', action, children }: Props): ReactNode {
  return (
    <div
      role={tone === 'danger' ? 'alert' : undefined}
      className="flex flex-col items-center gap-1 px-6 py-10 text-center"
    >
      <span className={cn('mb-2 rounded-lg p-2.5', SOFT[tone])}>
        <Icon aria-hidden className="size-4" />
      </span>
      <Text as="p" variant="heading">
        {title}
      </Text>
      <Text as="div" variant="muted" className="wrap-anywhere max-w-md">
        {children}
      </Text>
      {action && <div className="mt-3 flex flex-wrap justify-center gap-2">{action}</div>}
    </div>
  );
}
