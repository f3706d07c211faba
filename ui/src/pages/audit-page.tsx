import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { AuditTable } from '@/components/audit/audit-table.tsx';
import { GuardedButton } from '@/components/shell/guarded-button.tsx';
import { Loaded } from '@/components/shell/loaded.tsx';
import { Page } from '@/components/shell/page.tsx';
import { Card } from '@/primitives/card.tsx';
import { Pager } from '@/primitives/pager.tsx';
import { Segments } from '@/primitives/segments.tsx';
import { download } from '@/state/download.ts';
import { report, useEndpoint } from '@/state/endpoints.ts';
import { api } from '@/state/session.ts';
import { offsetIn, useAddress } from '@/state/use-address.ts';

const LIMIT = 25;

const VIEWS = [
  { value: 'changes', label: 'Changes' },
  { value: 'all', label: 'Every request' },
];

async function exportAll(changes?: boolean): Promise<void> {
  const lines: string[] = [];
  for await (const entry of api().audit.export({ changes })) lines.push(`${JSON.stringify(entry)}\n`);
  download('osapi-audit.jsonl', lines);
}

export function AuditPage(): ReactNode {
  const [params, change] = useAddress();
  const offset = offsetIn(params);
  const changes = params.get('show') === 'all' ? undefined : true;
  // Not polled: each reading is itself an entry.
  const log = useEndpoint('audit.list', { changes, limit: LIMIT, offset }, { keep: true });
  const actions = (
    <GuardedButton calls={['audit.export']} icon={Download} onClick={() => exportAll(changes).catch(report)}>
      Export
    </GuardedButton>
  );
  return (
    <Page title="Audit" description="Who asked for what, and the answer, newest first." actions={actions}>
      <Segments
        label="Show"
        value={changes ? 'changes' : 'all'}
        options={VIEWS}
        onChange={(show) => change({ show: show === 'all' ? show : '', offset: '' })}
      />
      <Card>
        <Loaded from={log}>
          {({ items, total_items }) => (
            <>
              <AuditTable entries={items} />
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
