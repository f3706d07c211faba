import type { Description } from '@osapi/sdk/index.ts';
import type { BlockReport } from '@osapi/stack/index.ts';
import { formatDuration } from '@osapi/text/duration.ts';
import { type ReactNode, useMemo } from 'react';
import { useJobHosts } from '@/components/job/use-job-hosts.ts';
import { HostResults } from '@/components/result/host-results.tsx';
import { Tally } from '@/components/result/tally.tsx';
import { Badge } from '@/primitives/badge.tsx';
import { Text } from '@/primitives/text.tsx';
import { TextLink } from '@/primitives/text-link.tsx';

interface Props {
  report: BlockReport;
  operation?: Description;
  dryRun: boolean;
  /** The block or its target has been edited since. */
  stale: boolean;
}

export function BlockResults({ report, operation, dryRun, stale }: Props): ReactNode {
  const writing = report.status === 'running' && operation?.runsProgram && !dryRun;
  const live = useJobHosts(writing ? report.job_ids.at(-1) : undefined).data?.hosts;
  const hosts = useMemo(() => {
    const output = new Map(live?.map(({ machine_id, data }) => [machine_id, data]));
    return report.hosts.map((host) =>
      host.status === 'running' ? { ...host, data: output.get(host.machine_id) } : host,
    );
  }, [report, live]);
  return (
    <div className="border-t">
      <div className="flex flex-wrap items-center gap-2 border-b bg-sunken px-4 py-1.5">
        <Text as="h3" variant="caption" className="font-medium">
          {dryRun ? 'Preview' : 'Result'}
        </Text>
        <Tally of={hosts} dryRun={dryRun} query={operation?.kind === 'query'} />
        {stale && <Badge tone="accent">edited since</Badge>}
        <Text variant="caption" className="ml-auto flex gap-3 tabular-nums">
          {report.duration_ms > 0 && formatDuration(report.duration_ms)}
          {report.job_ids.slice(-3).map((id) => (
            <TextLink key={id} to={`/jobs/${id}`} className="font-normal">
              Job {id.slice(0, 8)}
            </TextLink>
          ))}
        </Text>
      </div>
      <HostResults hosts={hosts} operation={operation} dryRun={dryRun} />
    </div>
  );
}
