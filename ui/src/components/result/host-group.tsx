import type { HostReport } from '@osapi/stack/index.ts';
import { CornerDownRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { agentPath } from '@/components/agent/standing.ts';
import { Badge } from '@/primitives/badge.tsx';
import { Notice } from '@/primitives/notice.tsx';
import { Status } from '@/primitives/status.tsx';
import { Text } from '@/primitives/text.tsx';
import { TextLink } from '@/primitives/text-link.tsx';
import { capitalised } from '@/state/wording.ts';
import { Diff } from './diff.tsx';
import { Output } from './output.tsx';
import { type RunKind, streamOf, TONES, wordFor } from './progress.ts';

const NAMED = 8;

/** Hosts that all had the same outcome. */
export function HostGroup({ hosts, ...kind }: { hosts: [HostReport, ...HostReport[]] } & RunKind): ReactNode {
  const [all, setAll] = useState(false);
  const [first] = hosts;
  const { status, error, changes, warnings, data } = first;
  const live = status === 'running';
  return (
    <li className="flex flex-col gap-x-3 gap-y-1 px-4 py-2.5 sm:flex-row">
      <Text variant="muted" className="w-28 shrink-0">
        <Status tone={TONES[status]} pulse={live}>
          {capitalised(wordFor(status, kind))}
        </Status>
      </Text>
      <div className="flex min-w-0 flex-1 flex-col gap-2">
        <div className="wrap-anywhere flex flex-wrap items-center gap-x-3 gap-y-1">
          {hosts.slice(0, all ? undefined : NAMED).map((host) => (
            <TextLink quiet key={host.machine_id} to={agentPath(host)}>
              {host.hostname}
            </TextLink>
          ))}
          {hosts.length > NAMED && (
            <button type="button" className="rounded-sm text-accent hover:underline" onClick={() => setAll(!all)}>
              {all ? 'Show fewer' : `and ${(hosts.length - NAMED).toLocaleString()} more`}
            </button>
          )}
          {Boolean(data?.exit_code) && <Badge tone="danger">exit {String(data?.exit_code)}</Badge>}
          {Boolean(data?.truncated) && <Badge tone="warn">output cut at the limit</Badge>}
        </div>
        {error && (
          <Text as="p" tone={status === 'failed' ? 'danger' : 'neutral'} className="wrap-anywhere whitespace-pre-line">
            {capitalised(error)}
          </Text>
        )}
        {[...new Set(warnings)].map((warning) => (
          <Notice key={warning} tone="warn">
            {capitalised(warning)}
          </Notice>
        ))}
        {changes.map(({ description, diff }, index) => (
          <div key={index} className="flex flex-col gap-1.5">
            <Text as="p" variant="muted" className="wrap-anywhere flex gap-1.5 whitespace-pre-line">
              <CornerDownRight aria-hidden className="mt-1 size-3 shrink-0" />
              {description}
            </Text>
            {diff && <Diff text={diff} />}
          </div>
        ))}
        <Output name="stdout" text={streamOf(first, 'stdout')} live={live} />
        <Output name="stderr" text={streamOf(first, 'stderr')} live={live} />
      </div>
    </li>
  );
}
