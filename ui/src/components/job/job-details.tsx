import type { JobView } from '@osapi/sdk/index.ts';
import { formatDuration } from '@osapi/text/duration.ts';
import type { ReactNode } from 'react';
import { Timeline } from '@/components/agent/timeline.tsx';
import { Card } from '@/primitives/card.tsx';
import { Pairs } from '@/primitives/pairs.tsx';
import { Text } from '@/primitives/text.tsx';
import { Time } from '@/primitives/time.tsx';
import { labelOf } from '@/state/wording.ts';
import { isUnderWay } from './job-status.tsx';

function pairsOf(values: object): Record<string, ReactNode> {
  const pairs = Object.entries(values).map(([name, value]) => [
    labelOf(name),
    <Text key={name} variant="code" className="whitespace-pre-wrap">
      {typeof value === 'string' ? value : JSON.stringify(value)}
    </Text>,
  ]);
  return Object.fromEntries(pairs);
}

export function JobDetails({ job }: { job: JobView }): ReactNode {
  const input = job.operation.data ?? {};
  return (
    <div className="flex min-w-0 flex-col gap-4">
      <Card title="Request" padded>
        <Pairs
          items={{
            Target: (
              <Text variant="code" className="line-clamp-4">
                {job.target}
              </Text>
            ),
            By: job.user,
            Submitted: <Time absolute value={job.created} />,
            Took: !isUnderWay(job.status) && formatDuration(Date.parse(job.updated_at) - Date.parse(job.created)),
            ...pairsOf(job.options),
            'Job id': (
              <Text variant="code" className="select-all">
                {job.id}
              </Text>
            ),
          }}
        />
      </Card>
      {Object.keys(input).length > 0 && (
        <Card title="Input" padded>
          <Pairs items={pairsOf(input)} />
        </Card>
      )}
      <Card title="Timeline">
        <Timeline events={job.timeline ?? []} since={job.created} />
      </Card>
    </div>
  );
}
