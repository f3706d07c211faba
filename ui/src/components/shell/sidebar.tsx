import { BookOpen, Lock, Search } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, NavLink } from 'react-router';
import { Badge } from '@/primitives/badge.tsx';
import { Button } from '@/primitives/button.tsx';
import { cn } from '@/primitives/cn.ts';
import { Kbd, MODIFIER } from '@/primitives/kbd.tsx';
import { useEndpoint } from '@/state/endpoints.ts';
import { useLacks } from '@/state/identity.ts';
import { AccountMenu } from './account-menu.tsx';
import { Brand } from './brand.tsx';
import { DESTINATIONS, ENROLLMENT } from './destinations.ts';

const ITEM =
  'flex h-8 shrink-0 items-center gap-2.5 rounded-md px-2 font-medium text-muted -outline-offset-2 hover:bg-hover hover:text-ink';

/** A column on a wide screen, and a bar across the top of a narrow one. */
export function Sidebar({ onSearch }: { onSearch(): void }): ReactNode {
  const lacks = useLacks();
  const waiting = useEndpoint('agent.pending', undefined, { every: 30_000 }).data?.total;
  return (
    <header className="flex shrink-0 flex-wrap items-center gap-2 border-b bg-surface px-3 py-2 lg:sticky lg:top-0 lg:h-dvh lg:w-52 lg:flex-col lg:flex-nowrap lg:items-stretch lg:gap-3 lg:border-r lg:border-b-0 lg:py-3">
      <Link to="/" className="mr-auto rounded-md p-1 lg:mt-2">
        <Brand />
      </Link>
      <Button
        icon={Search}
        className="justify-start gap-2.5 border-line px-2 font-normal text-muted"
        onClick={onSearch}
      >
        <span className="max-lg:sr-only">Search</span>
        <Kbd className="ml-auto max-lg:hidden">{MODIFIER} K</Kbd>
      </Button>
      <nav aria-label="Main" className="flex w-full gap-0.5 overflow-x-auto max-lg:order-last lg:flex-1 lg:flex-col">
        {DESTINATIONS.map(({ to, label, icon: Icon, reads }) => (
          <NavLink
            key={to}
            to={to}
            end={to === '/'}
            className={({ isActive }) =>
              cn(
                ITEM,
                'max-sm:gap-1 max-sm:grow max-sm:justify-center max-sm:px-1 max-sm:text-xs',
                isActive && 'bg-hover text-ink',
              )
            }
          >
            <Icon aria-hidden className="size-4 max-sm:hidden" />
            {label}
            {reads && lacks(reads) && <Lock role="img" aria-label="locked" className="size-3 lg:ml-auto" />}
            {to === ENROLLMENT && Boolean(waiting) && (
              <Badge tone="accent" className="lg:ml-auto">
                {waiting}
              </Badge>
            )}
          </NavLink>
        ))}
        <a href="/api/docs" className={cn(ITEM, 'mt-auto max-lg:hidden')}>
          <BookOpen aria-hidden className="size-4" />
          API reference
        </a>
      </nav>
      <AccountMenu />
    </header>
  );
}
