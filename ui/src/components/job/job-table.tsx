import type { JobView } from '@osapi/sdk/index.ts';
import { ListChecks } from 'lucide-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { Badge } from '@/primitives/badge.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Text } from '@/primitives/text.tsx';
import { TextLink } from '@/primitives/text-link.tsx';
import { Time } from '@/primitives/time.tsx';
import { textOf } from '@/state/wording.ts';
import { JobStatus } from './job-status.tsx';

const COLUMNS: Column<JobView>[] = [
  {
    header: 'Operation',
    className: '@4xl:w-64',
    cell: ({ id, operation, options, changed }) => (
      <span className="flex items-center gap-2">
        <TextLink quiet to={`/jobs/${id}`} className="truncate font-mono text-xs">
          {operation.type}
        </TextLink>
        <span className="flex @max-lg:hidden">
          {options.dry_run ? <Badge>dry run</Badge> : changed && <Badge tone="warn">changed</Badge>}
        </span>
      </span>
    ),
  },
  { header: 'Status', className: 'w-32', cell: ({ status }) => <JobStatus status={status} /> },
  {
    header: 'Input',
    from: 'xl',
    cell: ({ operation }) => (
      <Text variant="code" tone="neutral" truncate>
        {textOf(operation.data)}
      </Text>
    ),
  },
  {
    header: 'Target',
    from: 'md',
    className: 'w-44',
    cell: ({ target }) => (
      <Text variant="code" truncate>
        {target}
      </Text>
    ),
  },
  { header: 'Hosts', from: 'sm', align: 'right', className: 'w-16', cell: ({ hosts }) => hosts.toLocaleString() },
  { header: 'By', from: 'lg', className: 'w-32 pl-6', cell: ({ user }) => <Text truncate>{user}</Text> },
  { header: 'When', align: 'right', className: 'w-20 text-muted', cell: ({ created }) => <Time value={created} /> },
];

export function JobTable({ jobs, empty = 'No jobs yet' }: { jobs: JobView[]; empty?: string }): ReactNode {
  const navigate = useNavigate();
  if (!jobs.length) {
    return (
      <EmptyState icon={ListChecks} title={empty}>
        Whatever is asked of a host becomes a job. Start one in{' '}
        <TextLink to="/configure" className="underline">
          Configure
        </TextLink>
        .
      </EmptyState>
    );
  }
  return (
    <DataTable
      fixed
      label="Jobs"
      columns={COLUMNS}
      rows={jobs}
      rowKey={({ id }) => id}
      onOpen={({ id }) => navigate(`/jobs/${id}`)}
    />
  );
}
