import { listSome } from '@osapi/text/phrases.ts';
import type { ReactNode } from 'react';
import { countOf, reachOf, suggestTargets } from '@/components/fleet/targets.ts';
import { Badge } from '@/primitives/badge.tsx';
import { Combobox } from '@/primitives/combobox.tsx';
import { useEndpoint } from '@/state/endpoints.ts';
import type { TextProps } from './value-input.tsx';

export function TargetPicker(text: TextProps): ReactNode {
  const agents = useEndpoint('agent.list').data?.agents;
  const reach = agents && text.value ? reachOf(text.value, agents) : undefined;
  const count = reach && (
    <Badge
      role="status"
      tone={reach.error ? 'danger' : 'accent'}
      title={
        reach.error ??
        listSome(
          reach.hosts.map(({ hostname }) => hostname),
          20,
        )
      }
      className="pointer-events-auto"
    >
      {countOf(reach)}
    </Badge>
  );
  return <Combobox {...text} trailing={count} suggest={() => suggestTargets(text.value, agents ?? [])} />;
}
