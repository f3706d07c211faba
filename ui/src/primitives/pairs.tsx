import { Fragment, type ReactNode } from 'react';

/** Names with their values. Those with no value are left out. */
export function Pairs({ items }: { items: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="grid grid-cols-pairs items-baseline gap-x-6 gap-y-2">
      {Object.entries(items)
        .filter(([, value]) => value || value === 0)
        .map(([name, value]) => (
          <Fragment key={name}>
            <dt className="wrap-break-word text-muted">{name}</dt>
            <dd className="wrap-anywhere">{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}
