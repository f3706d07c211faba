import type { ReactNode } from 'react';
import { AgentsCard } from '@/components/fleet/agents-card.tsx';
import { Backdrop } from '@/components/fleet/backdrop.tsx';
import { ComponentsCard } from '@/components/fleet/components-card.tsx';
import { StorageCards } from '@/components/fleet/storage-cards.tsx';
import { Summary } from '@/components/fleet/summary.tsx';
import { JobTable } from '@/components/job/job-table.tsx';
import { Loaded } from '@/components/shell/loaded.tsx';
import { Page } from '@/components/shell/page.tsx';
import { Card } from '@/primitives/card.tsx';
import { Status } from '@/primitives/status.tsx';
import { TextLink } from '@/primitives/text-link.tsx';
import { POLL_MS, useEndpoint } from '@/state/endpoints.ts';

/** These replies grow with the fleet, so a large one is read less often. */
function paceFor(hosts = 0): number {
  return Math.max(POLL_MS, hosts * 15);
}

export function DashboardPage(): ReactNode {
  const fleet = useEndpoint('agent.list', undefined, { every: (reply) => paceFor(reply?.total) });
  const health = useEndpoint('health.status', undefined, { every: (reply) => paceFor(reply?.agents.total) });
  const jobs = useEndpoint('job.list', { limit: 5 }, { every: POLL_MS });
  const healthy = health.data?.status === 'ok';
  const state = health.data && !health.error && (
    <Status tone={healthy ? 'ok' : 'warn'}>
      {healthy ? 'Healthy' : 'Degraded'} · version {health.data.version} · up {health.data.uptime}
    </Status>
  );
  return (
    <Page title="Dashboard" description={state}>
      <Backdrop />
      <Summary agents={fleet.data?.agents} health={health.data} />
      <AgentsCard fleet={fleet} />
      <div className="grid gap-4 xl:grid-cols-2">
        <ComponentsCard health={health} />
        <Card
          title="Recent jobs"
          actions={
            <TextLink to="/jobs" className="text-xs">
              All jobs
            </TextLink>
          }
        >
          <Loaded from={jobs}>{({ items }) => <JobTable jobs={items} />}</Loaded>
        </Card>
      </div>
      {health.data && <StorageCards health={health.data} />}
    </Page>
  );
}
