import type { TimelineEvent } from '@osapi/catalog/host-shapes.ts';
import { formatDuration } from '@osapi/text/duration.ts';
import { History } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '@/primitives/button.tsx';
import { Dot } from '@/primitives/dot.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Text } from '@/primitives/text.tsx';
import { Time } from '@/primitives/time.tsx';
import { labelOf } from '@/state/wording.ts';

const STEP = 12;

interface Props {
  events: TimelineEvent[];
  /** When a job began. Its events name their hosts, and are timed from then. */
  since?: string;
}

export function Timeline({ events, since }: Props): ReactNode {
  const [most, setMost] = useState(STEP);
  if (!events.length) return <EmptyState icon={History} title="Nothing has happened yet" />;
  return (
    <div className="p-4">
      <ol>
        {events.slice(0, most).map(({ timestamp, event, hostname, message, error }, index) => (
          <li key={index} className="group flex gap-3">
            <span className="flex flex-col items-center gap-1.5 pt-1.5">
              <Dot tone={error ? 'danger' : 'neutral'} />
              <span className="w-px flex-1 bg-line group-last:hidden" />
            </span>
            <div className="wrap-anywhere min-w-0 flex-1 pb-3 group-last:pb-0">
              <div className="flex flex-wrap items-baseline gap-x-2">
                <Text variant="strong">{labelOf(event)}</Text>
                {since && <Text variant="muted">{hostname}</Text>}
                <Text variant="caption" title={timestamp} className="ml-auto tabular-nums">
                  {since && index > 0 ? (
                    `+${formatDuration(Math.max(0, Date.parse(timestamp) - Date.parse(since)))}`
                  ) : (
                    <Time absolute value={timestamp} />
                  )}
                </Text>
              </div>
              <Text as="p" variant="caption" tone={error ? 'danger' : undefined} className="line-clamp-3">
                {error || message}
              </Text>
            </div>
          </li>
        ))}
      </ol>
      {events.length > most && (
        <Button size="sm" className="mt-3" onClick={() => setMost(most * 4)}>
          Show more ({(events.length - most).toLocaleString()} left)
        </Button>
      )}
    </div>
  );
}
