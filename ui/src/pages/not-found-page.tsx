import { Compass } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { Page } from '@/components/shell/page.tsx';
import { Button } from '@/primitives/button.tsx';
import { Card } from '@/primitives/card.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';

export function NotFoundPage(): ReactNode {
  const home = (
    <Button asChild>
      <Link to="/">Go to the dashboard</Link>
    </Button>
  );
  return (
    <Page title="Not found">
      <Card>
        <EmptyState icon={Compass} title="There is no page at this address" action={home} />
      </Card>
    </Page>
  );
}
