import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { reachOf } from '@/components/fleet/targets.ts';
import { Combobox, type Suggestion } from '@/primitives/combobox.tsx';
import { useEndpoint } from '@/state/endpoints.ts';
import { useLacks } from '@/state/identity.ts';
import { searchIn } from '@/state/search.ts';
import { api } from '@/state/session.ts';
import type { TextProps } from './value-input.tsx';

/** Asking is a job, so a sample of a large target is enough. */
const MOST_ASKED = 5;

async function containersOn(target: string, signal: AbortSignal): Promise<Suggestion[]> {
  const { results } = await api().docker.list(target, { limit: 100 }, { signal, wait: '5s' });
  const all = results.flatMap(({ containers = [] }) => containers);
  return [
    ...new Map(
      all.map(({ name, image, state }) => [name, { value: name, label: name, note: `${image}, ${state}` }]),
    ).values(),
  ];
}

export function ContainerPicker({ target = '_all', ...text }: TextProps & { target?: string }): ReactNode {
  const [focused, setFocused] = useState<string>();
  const lacking = useLacks()('docker.list.get');
  const asked = reachOf(target, useEndpoint('agent.list').data?.agents ?? [])
    .hosts.filter(({ status, state }) => status === 'Ready' && state === 'Ready')
    .slice(0, MOST_ASKED)
    .map(({ machine_id }) => machine_id)
    .join(',');
  const { data = [] } = useQuery({
    queryKey: ['containers', asked],
    queryFn: ({ signal }) => containersOn(asked, signal),
    enabled: Boolean(asked) && focused === asked && !lacking,
    staleTime: 'static',
    gcTime: 0,
  });
  return (
    <Combobox
      {...text}
      onFocus={() => setFocused(asked)}
      suggest={() => searchIn(data, text.value, ({ label }) => label)}
    />
  );
}
