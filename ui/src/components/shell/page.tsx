import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Text } from '@/primitives/text.tsx';
import { TextLink } from '@/primitives/text-link.tsx';

interface Props {
  title: string;
  parent?: { to: string; label: string };
  /** Beside the title. */
  badge?: ReactNode;
  description?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, parent, badge, description, actions, children }: Props): ReactNode {
  return (
    <div className="mx-auto flex max-w-400 flex-col gap-4 p-4 sm:p-6">
      <title>{`${title} · OSAPI`}</title>
      <div className="flex flex-wrap items-center justify-between gap-x-6 gap-y-3">
        <div className="min-w-0">
          <div className="flex flex-wrap items-center gap-x-2 gap-y-0.5">
            {parent && (
              <>
                <TextLink quiet to={parent.to} className="text-muted text-xl tracking-tight">
                  {parent.label}
                </TextLink>
                <ChevronRight aria-hidden className="size-4 text-muted" />
              </>
            )}
            <Text as="h1" variant="title" className="wrap-anywhere">
              {title}
            </Text>
            {badge}
          </div>
          <Text as="div" variant="muted" className="wrap-anywhere min-h-5">
            {description}
          </Text>
        </div>
        {actions && <div className="flex flex-wrap gap-2">{actions}</div>}
      </div>
      {children}
    </div>
  );
}
