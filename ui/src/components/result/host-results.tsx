import type { Description } from '@osapi/sdk/index.ts';
import type { HostReport } from '@osapi/stack/index.ts';
import { type ReactNode, useMemo, useState } from 'react';
import { Button } from '@/primitives/button.tsx';
import { HostGroup } from './host-group.tsx';
import { groupAlike } from './progress.ts';
import { ResultTable } from './result-table.tsx';

const STEP = 20;

interface Props {
  hosts: HostReport[];
  /** Absent for an operation that is newer than this page. */
  operation?: Description;
  dryRun?: boolean;
}

/** What hosts answered: a query's data as tables, and anything else by groups of hosts with the same outcome. */
export function HostResults({ hosts, operation, dryRun }: Props): ReactNode {
  const [most, setMost] = useState(STEP);
  const query = operation?.kind === 'query';
  const answered = useMemo(
    () => hosts.filter(({ status, data }) => data && (status === 'changed' || status === 'unchanged')),
    [hosts],
  );
  const groups = useMemo(
    () =>
      groupAlike(
        hosts.filter(({ status, warnings, data }) => !query || status !== 'unchanged' || warnings.length || !data),
      ),
    [hosts, query],
  );
  const shown = operation?.runsProgram || !answered.length ? [] : (operation?.commands[0]?.tables ?? []);
  const tables = shown
    .filter(({ columns }) => columns.length)
    .map((table) => <ResultTable key={table.columns.join()} table={table} hosts={answered} />);
  return (
    <div className="divide-y">
      {groups.length > 0 && (
        <ul aria-label="Results by host" className="divide-y">
          {groups.slice(0, most).map((group) => (
            <HostGroup key={group[0].machine_id} hosts={group} dryRun={dryRun} query={query} />
          ))}
        </ul>
      )}
      {groups.length > most && (
        <div className="px-4 py-2">
          <Button size="sm" onClick={() => setMost(most * 4)}>
            Show more ({(groups.length - most).toLocaleString()} left)
          </Button>
        </div>
      )}
      {query
        ? tables
        : tables.length > 0 &&
          !dryRun && (
            <details>
              <summary className="px-4 py-2 text-muted text-xs -outline-offset-2 hover:text-ink">
                Returned fields
              </summary>
              <div className="divide-y border-t">{tables}</div>
            </details>
          )}
    </div>
  );
}
