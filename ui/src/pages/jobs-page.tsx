import type { JobStatus } from '@osapi/sdk/index.ts';
import type { ReactNode } from 'react';
import { JOB_TONES } from '@/components/job/job-status.tsx';
import { JobTable } from '@/components/job/job-table.tsx';
import { Loaded } from '@/components/shell/loaded.tsx';
import { Page } from '@/components/shell/page.tsx';
import { Card } from '@/primitives/card.tsx';
import { Pager } from '@/primitives/pager.tsx';
import { Segments } from '@/primitives/segments.tsx';
import { POLL_MS, useEndpoint } from '@/state/endpoints.ts';
import { offsetIn, useAddress } from '@/state/use-address.ts';
import { labelOf } from '@/state/wording.ts';

const STATUSES = Object.keys(JOB_TONES) as JobStatus[];
const LIMIT = 25;

export function JobsPage(): ReactNode {
  const [params, change] = useAddress();
  const status = STATUSES.find((name) => name === params.get('status'));
  const offset = offsetIn(params);
  const jobs = useEndpoint('job.list', { status, limit: LIMIT, offset }, { every: POLL_MS, keep: true });
  const counts = jobs.data?.status_counts;
  const options = [
    { value: 'all', label: 'All', count: counts && Object.values(counts).reduce((sum, count) => sum + count, 0) },
    ...STATUSES.map((value) => ({ value, label: labelOf(value), count: counts && (counts[value] ?? 0) })),
  ];
  return (
    <Page title="Jobs" description="Everything that hosts have been asked to do, newest first.">
      <Segments
        label="Status"
        value={status ?? 'all'}
        options={options}
        onChange={(value) => change({ status: value === 'all' ? '' : value, offset: '' })}
      />
      <Card>
        <Loaded from={jobs}>
          {({ items, total_items }) => (
            <>
              <JobTable jobs={items} empty={status && 'No job has this status'} />
              <Pager
                offset={offset}
                limit={LIMIT}
                total={total_items}
                onChange={(next) => change({ offset: String(next || '') })}
              />
            </>
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
