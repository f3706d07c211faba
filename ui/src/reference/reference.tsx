import { Download, SearchX } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { Brand } from '@/components/shell/brand.tsx';
import { Badge } from '@/primitives/badge.tsx';
import { Button } from '@/primitives/button.tsx';
import { Card } from '@/primitives/card.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Input } from '@/primitives/input.tsx';
import { Text } from '@/primitives/text.tsx';
import { searchIn } from '@/state/search.ts';
import { labelOf } from '@/state/wording.ts';
import type { Api } from './document.ts';
import { Prose } from './prose.tsx';
import { RouteCard } from './route-card.tsx';

export function Reference({ api: { info, routes } }: { api: Api }): ReactNode {
  const [search, setSearch] = useState('');
  const found = searchIn(
    routes,
    search,
    ({ method, path, summary, operationId }) => `${method} ${path} ${summary} ${operationId}`,
  );
  const tags = [...new Set(found.flatMap((route) => route.tags))].sort();
  // The browser looked for the anchor before the page had it.
  useEffect(() => void document.getElementById(location.hash.slice(1))?.scrollIntoView(), []);
  return (
    <div className="flex min-h-dvh flex-col lg:flex-row">
      <title>API reference · OSAPI</title>
      <header className="flex shrink-0 gap-3 border-b bg-surface p-3 lg:sticky lg:top-0 lg:h-dvh lg:w-52 lg:flex-col lg:border-r lg:border-b-0">
        <a href="/" className="shrink-0 rounded-md p-1 lg:mt-2">
          <Brand />
        </a>
        <Input
          type="search"
          aria-label="Search routes"
          placeholder={`Search ${routes.length} routes`}
          className="lg:shrink-0"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
        <nav aria-label="Services" className="overflow-y-auto max-lg:hidden">
          {tags.map((tag) => (
            <a
              key={tag}
              href={`#${tag}`}
              className="block rounded-md px-2 py-1 text-muted -outline-offset-2 hover:bg-hover hover:text-ink"
            >
              {labelOf(tag)}
            </a>
          ))}
        </nav>
      </header>
      <main className="mx-auto flex w-full min-w-0 max-w-7xl flex-col gap-4 p-4 sm:p-6">
        <div className="flex flex-wrap items-center gap-2">
          <Text as="h1" variant="title">
            API reference
          </Text>
          <Badge className="mr-auto">{info.version}</Badge>
          <Button asChild icon={Download}>
            <a href="/api/openapi.json" download>
              OpenAPI 3.1
            </a>
          </Button>
        </div>
        <Text as="p" variant="muted" className="wrap-anywhere max-w-3xl">
          <Prose text={`${info.description} An error is \`{"error": "a sentence that names the cause"}\`.`} />
        </Text>
        {tags.map((tag) => (
          <div key={tag} id={tag} className="scroll-mt-4">
            <Card title={labelOf(tag)}>
              <div className="divide-y">
                {found
                  .filter((route) => route.tags.includes(tag))
                  .map((route) => (
                    <RouteCard
                      key={route.operationId}
                      route={route}
                      linked={location.hash === `#${route.operationId}`}
                    />
                  ))}
              </div>
            </Card>
          </div>
        ))}
        {!tags.length && <EmptyState icon={SearchX} title="No route matches" />}
      </main>
    </div>
  );
}
