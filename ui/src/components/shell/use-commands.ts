import { BookOpen, Check, Layers, ListChecks, Server, X } from 'lucide-react';
import { useNavigate } from 'react-router';
import { accept, reject } from '@/components/agent/actions.tsx';
import { agentPath } from '@/components/agent/standing.ts';
import { iconOf } from '@/components/stack/category-icons.ts';
import type { MenuItem } from '@/primitives/dropdown.tsx';
import { categoryOf, operations } from '@/state/catalog.ts';
import { useEndpoint } from '@/state/endpoints.ts';
import { useLacks } from '@/state/identity.ts';
import { DESTINATIONS } from './destinations.ts';
import { PREFERENCES } from './preferences.ts';

export interface BarCommand extends MenuItem {
  /** Tells apart commands with the same label. */
  id?: string;
  note?: string;
}

/** What the command bar offers, by heading. The long lists wait until something is typed. */
export function useCommands(search: string): Record<string, BarCommand[]> {
  const navigate = useNavigate();
  const lacks = useLacks();
  const agents = useEndpoint('agent.list').data?.agents ?? [];
  const pending = useEndpoint('agent.pending').data?.agents ?? [];
  const stacks = useEndpoint('stack.list').data?.stacks ?? [];
  const go = (to: string, state?: object) => () => void navigate(to, { state });
  const isJobId = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(search);
  return {
    Pages: [
      ...DESTINATIONS.map(({ to, label, icon }) => ({ label, icon, onSelect: go(to) })),
      { label: 'API reference', icon: BookOpen, onSelect: () => location.assign('/api/docs') },
    ],
    Jobs: isJobId ? [{ label: `Open job ${search}`, icon: ListChecks, onSelect: go(`/jobs/${search}`) }] : [],
    Hosts: (search ? agents : []).map((agent) => ({
      id: agent.machine_id,
      label: agent.hostname,
      note: Object.entries(agent.labels)
        .map((pair) => pair.join(':'))
        .join(' '),
      icon: Server,
      onSelect: go(agentPath(agent)),
    })),
    Enrollment: pending.flatMap((agent) => {
      const common = { note: agent.fingerprint, disabled: Boolean(lacks('agent.accept')) };
      return [
        {
          ...common,
          id: `accept ${agent.fingerprint}`,
          label: `Accept ${agent.hostname}`,
          icon: Check,
          onSelect: () => accept(agent),
        },
        {
          ...common,
          id: `reject ${agent.fingerprint}`,
          label: `Reject ${agent.hostname}`,
          icon: X,
          onSelect: () => reject(agent),
        },
      ];
    }),
    Stacks: stacks.map(({ name }) => ({
      label: `Open stack ${name}`,
      icon: Layers,
      onSelect: go('/configure', { open: name }),
    })),
    'Add a block': (search ? operations : []).map((operation) => ({
      id: operation.name,
      label: operation.summary,
      note: operation.name,
      icon: iconOf(categoryOf(operation)),
      disabled: Boolean(lacks(operation.name)),
      onSelect: go('/configure', { add: operation.name }),
    })),
    Preferences: PREFERENCES,
  };
}
