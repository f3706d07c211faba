import { type ReactNode, Suspense, useEffect, useState } from 'react';
import { Outlet, useLocation } from 'react-router';
import { Confirmation } from '@/primitives/confirmation.tsx';
import { Skeleton } from '@/primitives/skeleton.tsx';
import { Toasts } from '@/primitives/toasts.tsx';
import { useEndpoint } from '@/state/endpoints.ts';
import { IdentityContext } from '@/state/identity.ts';
import { useShortcut } from '@/state/use-shortcut.ts';
import { CommandBar } from './command-bar.tsx';
import { CrashBoundary } from './crash-boundary.tsx';
import { Loaded } from './loaded.tsx';
import { OutageBanner } from './outage-banner.tsx';
import { Sidebar } from './sidebar.tsx';

/** What surrounds every page once someone is signed in. */
export function Shell(): ReactNode {
  const me = useEndpoint('me.get', undefined, { every: 60_000 });
  const { pathname } = useLocation();
  const [searching, setSearching] = useState(false);
  useShortcut('mod+k', () => setSearching(!searching));
  // Each new page starts at its top.
  useEffect(() => void scrollTo(0, 0), [pathname]);

  if (!me.data) {
    return (
      <main className="mx-auto max-w-md pt-32">
        <title>OSAPI</title>
        <Loaded from={me}>{() => null}</Loaded>
      </main>
    );
  }
  return (
    <IdentityContext value={me.data}>
      <a href="#main" className="fixed top-2 left-2 z-50 rounded-md bg-raised px-3 py-2 shadow-float not-focus:sr-only">
        Skip to the content
      </a>
      <div className="flex min-h-dvh flex-col lg:flex-row">
        <Sidebar onSearch={() => setSearching(true)} />
        <main id="main" tabIndex={-1} className="relative isolate min-w-0 flex-1 outline-none">
          <OutageBanner />
          <CrashBoundary key={pathname}>
            <Suspense fallback={<Skeleton />}>
              <Outlet />
            </Suspense>
          </CrashBoundary>
        </main>
      </div>
      {searching && <CommandBar onClose={() => setSearching(false)} />}
      <Confirmation />
      <Toasts />
    </IdentityContext>
  );
}
