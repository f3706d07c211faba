import { ApiError } from '@osapi/sdk/index.ts';
import { type ReactNode, useEffect } from 'react';
import { Notice } from '@/primitives/notice.tsx';
import { POLL_MS, queries, useEndpoint } from '@/state/endpoints.ts';

/** Says that what is shown may be old while the controller is away, and refreshes it all when it is back. */
export function OutageBanner(): ReactNode {
  const { error } = useEndpoint('health.ready', undefined, { every: POLL_MS });
  const away = Boolean(error);
  useEffect(() => (away ? () => void queries.invalidateQueries() : undefined), [away]);
  if (!error) return null;
  return (
    <Notice tone="warn" className="sticky top-0 z-30 rounded-none border-b px-4 sm:px-6">
      {error instanceof ApiError ? `The controller is not ready: ${error.message}.` : 'The controller does not answer.'}{' '}
      What you see may be out of date. Reconnecting…
    </Notice>
  );
}
