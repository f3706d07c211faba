import { formatDuration } from '@osapi/text/duration.ts';
import type { ReactNode } from 'react';
import { createStore, useStore } from '@/state/store.ts';

const now = createStore(Date.now());
setInterval(() => now.set(Date.now()), 5000);

const exact = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium', hourCycle: 'h23' });

function ago(ms: number): string {
  return ms < 10_000 ? 'just now' : `${/^\d+\D+/.exec(formatDuration(ms))} ago`;
}

/** How long ago, or with `absolute` the local date and time. */
export function Time({ value, absolute }: { value: string; absolute?: boolean }): ReactNode {
  const current = useStore(now);
  const time = Date.parse(value);
  if (Number.isNaN(time)) return value;
  return (
    <time dateTime={value} title={absolute ? value : exact.format(time)} className="whitespace-nowrap tabular-nums">
      {absolute ? exact.format(time) : ago(current - time)}
    </time>
  );
}
