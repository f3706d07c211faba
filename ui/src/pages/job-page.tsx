import { plural } from '@osapi/text/phrases.ts';
import { type ReactNode, useEffect, useEffectEvent } from 'react';
import { useParams } from 'react-router';
import { JobActions } from '@/components/job/job-actions.tsx';
import { JobDetails } from '@/components/job/job-details.tsx';
import { JOB_TONES } from '@/components/job/job-status.tsx';
import { useJobHosts } from '@/components/job/use-job-hosts.ts';
import { HostResults } from '@/components/result/host-results.tsx';
import { Tally } from '@/components/result/tally.tsx';
import { Loaded } from '@/components/shell/loaded.tsx';
import { Page } from '@/components/shell/page.tsx';
import { Badge } from '@/primitives/badge.tsx';
import { Card } from '@/primitives/card.tsx';
import { describe } from '@/state/catalog.ts';
import { useEndpoint } from '@/state/endpoints.ts';
import { labelOf } from '@/state/wording.ts';

const TIMELINE_MS = 2000;

export function JobPage(): ReactNode {
  const { id = '' } = useParams();
  const progress = useJobHosts(id);
  const { hosts, ended } = progress.data ?? {};
  const remote = useEndpoint('job.get', { id }, { every: !ended && !progress.error && TIMELINE_MS });
  const job = remote.data;
  const refresh = useEffectEvent(remote.retry);
  useEffect(() => void (ended && refresh()), [ended]);

  const operation = job && describe(job.operation.type);
  const dryRun = job?.options.dry_run;
  const badges = job && (
    <>
      <Badge tone={JOB_TONES[job.status]}>{labelOf(job.status)}</Badge>
      {dryRun && <Badge>dry run</Badge>}
    </>
  );
  return (
    <Page
      title={job?.operation.type ?? 'Job'}
      parent={{ to: '/jobs', label: 'Jobs' }}
      badge={badges}
      description={operation?.summary}
      actions={job && <JobActions job={job} hosts={hosts} />}
    >
      <Loaded from={remote}>
        {(loaded) => (
          <div className="grid items-start gap-4 xl:grid-cols-3">
            <Card
              title="Results"
              note={plural(loaded.hosts, 'host')}
              actions={
                hosts && !loaded.hidden && <Tally of={hosts} dryRun={dryRun} query={operation?.kind === 'query'} />
              }
              className="xl:col-span-2"
            >
              <Loaded
                from={loaded.hidden ? { ...progress, lacking: operation?.permission ?? 'of this operation' } : progress}
              >
                {(data) => <HostResults hosts={data.hosts} operation={operation} dryRun={dryRun} />}
              </Loaded>
            </Card>
            <JobDetails job={loaded} />
          </div>
        )}
      </Loaded>
    </Page>
  );
}
