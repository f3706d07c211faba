import type { AuditEntry } from '@osapi/sdk/index.ts';
import { formatDuration } from '@osapi/text/duration.ts';
import { ScrollText } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Badge } from '@/primitives/badge.tsx';
import { type Column, DataTable } from '@/primitives/data-table.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Modal } from '@/primitives/modal.tsx';
import { Pairs } from '@/primitives/pairs.tsx';
import { Text } from '@/primitives/text.tsx';
import { TextLink } from '@/primitives/text-link.tsx';
import { Time } from '@/primitives/time.tsx';
import { roleTitle } from '@/state/identity.ts';

function answer({ response_code: code }: AuditEntry): ReactNode {
  if (!code) return <Badge>none</Badge>;
  return <Badge tone={code >= 500 ? 'danger' : code >= 400 ? 'warn' : 'ok'}>{code}</Badge>;
}

function job({ job_id }: AuditEntry, length?: number): ReactNode {
  return (
    job_id && (
      <TextLink to={`/jobs/${job_id}`} className="font-mono text-xs">
        {job_id.slice(0, length)}
      </TextLink>
    )
  );
}

export function AuditTable({ entries }: { entries: AuditEntry[] }): ReactNode {
  const [opened, open] = useState<AuditEntry>();
  if (!entries.length) return <EmptyState icon={ScrollText} title="Nothing is recorded here" />;
  const columns: Column<AuditEntry>[] = [
    {
      header: 'Time',
      className: 'w-20 text-muted @2xl:w-48',
      cell: ({ timestamp }) => (
        <>
          <span className="@2xl:hidden">
            <Time value={timestamp} />
          </span>
          <span className="@max-2xl:hidden">
            <Time absolute value={timestamp} />
          </span>
        </>
      ),
    },
    {
      header: 'User',
      className: 'w-18 @2xl:w-32',
      cell: ({ user }) => (
        <Text truncate tone={user ? undefined : 'neutral'}>
          {user || 'no token'}
        </Text>
      ),
    },
    {
      header: 'Operation',
      className: '@5xl:w-64',
      cell: (entry) => (
        <button type="button" className="flex max-w-full items-center gap-2 rounded-sm" onClick={() => open(entry)}>
          <Text variant="code" truncate className="font-medium hover:underline">
            {entry.operation_id || entry.path}
          </Text>
          {entry.dry_run && <Badge className="@max-lg:hidden">dry run</Badge>}
        </button>
      ),
    },
    {
      header: 'Target',
      from: 'md',
      className: 'w-36',
      cell: ({ target }) => (
        <Text variant="code" truncate>
          {target}
        </Text>
      ),
    },
    {
      header: 'Request',
      from: 'xl',
      cell: ({ method, path }) => <Text variant="code" tone="neutral" truncate>{`${method} ${path}`}</Text>,
    },
    { header: 'Job', from: 'lg', className: 'w-24', cell: (entry) => job(entry, 8) },
    {
      header: 'From',
      from: 'lg',
      className: 'w-28',
      cell: ({ source_ip }) => (
        <Text variant="code" tone="neutral" truncate>
          {source_ip}
        </Text>
      ),
    },
    { header: 'Answer', align: 'right', className: 'w-18', cell: answer },
  ];
  return (
    <>
      <DataTable<AuditEntry>
        fixed
        label="Audit entries"
        columns={columns}
        rows={entries}
        rowKey={({ id }) => id}
        onOpen={open}
      />
      {opened && (
        <Modal title={opened.operation_id || 'Audit entry'} onClose={() => open(undefined)}>
          <Pairs
            items={{
              Time: <Time absolute value={opened.timestamp} />,
              User: opened.user,
              Roles: opened.roles.map(roleTitle).join(', '),
              From: opened.source_ip,
              Request: <Text variant="code">{`${opened.method} ${opened.path}`}</Text>,
              Target: opened.target,
              'Dry run': opened.dry_run && 'yes',
              Answer: answer(opened),
              Took: formatDuration(opened.duration_ms),
              Job: job(opened),
              Trace: opened.trace_id && <Text variant="code">{opened.trace_id}</Text>,
              'Entry id': <Text variant="code">{opened.id}</Text>,
            }}
          />
        </Modal>
      )}
    </>
  );
}
