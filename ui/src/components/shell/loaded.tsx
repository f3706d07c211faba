import { CircleAlert, Lock } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '@/primitives/button.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Skeleton } from '@/primitives/skeleton.tsx';
import { isOutage, type Remote } from '@/state/endpoints.ts';
import { capitalised } from '@/state/wording.ts';

/** Shows a reply, or why there is none. Through an outage the last reply stays, under the banner. */
export function Loaded<T>({ from, children }: { from: Remote<T>; children(data: T): ReactNode }): ReactNode {
  const { data, error, lacking, retry } = from;
  if (lacking) {
    return (
      <EmptyState icon={Lock} title="Your token cannot see this">
        It needs the permission <code>{lacking}</code>.
      </EmptyState>
    );
  }
  if (error && !(data && isOutage(error))) {
    return (
      <EmptyState
        icon={CircleAlert}
        tone="danger"
        title="This could not be loaded"
        action={<Button onClick={retry}>Try again</Button>}
      >
        {capitalised(error.message)}
      </EmptyState>
    );
  }
  return data ? children(data) : <Skeleton />;
}
