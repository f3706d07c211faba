import { type ReactNode, useId } from 'react';
import { cn } from './cn.ts';
import { Text } from './text.tsx';

interface Props {
  title?: string;
  /** A few words beside the title. */
  note?: ReactNode;
  actions?: ReactNode;
  padded?: boolean;
  className?: string;
  children: ReactNode;
}

export function Card({ title, note, actions, padded, className, children }: Props): ReactNode {
  const id = useId();
  return (
    <section
      aria-labelledby={title && id}
      className={cn('min-w-0 overflow-clip rounded-lg border bg-surface shadow-card', className)}
    >
      {title && (
        <div className="flex min-h-11 flex-wrap items-center gap-x-2 gap-y-2 border-b px-4 py-2">
          <Text as="h2" id={id} variant="heading">
            {title}
          </Text>
          <Text variant="caption" className="mr-auto tabular-nums">
            {note}
          </Text>
          {actions}
        </div>
      )}
      {padded ? <div className="p-4">{children}</div> : children}
    </section>
  );
}
