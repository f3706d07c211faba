import { Check, KeyRound, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { accept, type PendingAgent, reject } from '@/components/agent/actions.tsx';
import { GuardedButton } from '@/components/shell/guarded-button.tsx';
import { Loaded } from '@/components/shell/loaded.tsx';
import { Page } from '@/components/shell/page.tsx';
import { Badge } from '@/primitives/badge.tsx';
import { Card } from '@/primitives/card.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Text } from '@/primitives/text.tsx';
import { Time } from '@/primitives/time.tsx';
import { POLL_MS, useEndpoint } from '@/state/endpoints.ts';

const COLUMNS: Column<PendingAgent>[] = [
  {
    header: 'Host',
    sortBy: ({ hostname }) => hostname,
    cell: ({ hostname, conflicts }) => (
      <span className="flex items-center gap-2">
        <Text variant="strong" truncate>
          {hostname}
        </Text>
        {conflicts.length > 0 && <Badge tone="warn">conflict</Badge>}
      </span>
    ),
  },
  {
    header: 'Machine id',
    from: 'lg',
    cell: ({ machine_id }) => (
      <Text variant="code" truncate>
        {machine_id}
      </Text>
    ),
  },
  {
    header: 'Fingerprint',
    from: 'md',
    className: 'w-2/5',
    cell: ({ fingerprint }) => (
      <Text variant="code" truncate>
        {fingerprint}
      </Text>
    ),
  },
  {
    header: 'Asked',
    from: 'sm',
    className: 'w-20 text-muted',
    sortBy: ({ requested_at }) => Date.parse(requested_at),
    cell: ({ requested_at }) => <Time value={requested_at} />,
  },
  {
    header: 'Decision',
    unlabelled: true,
    className: 'w-48',
    cell: (agent) => (
      <span className="flex justify-end gap-2">
        <GuardedButton
          calls={['agent.reject']}
          size="sm"
          variant="ghost"
          icon={X}
          aria-label={`Reject ${agent.hostname}`}
          onClick={() => reject(agent)}
        >
          Reject
        </GuardedButton>
        <GuardedButton
          calls={['agent.accept']}
          size="sm"
          icon={Check}
          aria-label={`Accept ${agent.hostname}`}
          onClick={() => accept(agent)}
        >
          Accept
        </GuardedButton>
      </span>
    ),
  },
];

export function EnrollmentPage(): ReactNode {
  const pending = useEndpoint('agent.pending', undefined, { every: POLL_MS });
  const advice = (
    <>
      Compare each fingerprint with what <code>osapi client agent key fingerprint</code> prints on the host.
    </>
  );
  return (
    <Page title="Enrollment" description={advice}>
      <Card title="Waiting to join" note={pending.data?.total}>
        <Loaded from={pending}>
          {({ agents }) =>
            agents.length ? (
              <DataTable
                fixed
                label="Pending agents"
                columns={COLUMNS}
                rows={agents}
                rowKey={({ machine_id, fingerprint }) => machine_id + fingerprint}
              />
            ) : (
              <EmptyState icon={KeyRound} title="No host is waiting">
                With <code>controller.pki.enabled</code>, a new agent waits here until someone accepts its key.
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
