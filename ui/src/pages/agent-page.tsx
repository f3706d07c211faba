import type { AgentView } from '@osapi/sdk/index.ts';
import { Blocks, Ellipsis, ShieldOff, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useNavigate, useParams } from 'react-router';
import { forget, revoke } from '@/components/agent/actions.tsx';
import { AgentDetails } from '@/components/agent/agent-details.tsx';
import { DrainButton } from '@/components/agent/drain-button.tsx';
import { Labels } from '@/components/agent/labels.tsx';
import { standingOf } from '@/components/agent/standing.ts';
import { Loaded } from '@/components/shell/loaded.tsx';
import { Page } from '@/components/shell/page.tsx';
import { Badge } from '@/primitives/badge.tsx';
import { Button } from '@/primitives/button.tsx';
import { Dropdown } from '@/primitives/dropdown.tsx';
import { POLL_MS, useEndpoint } from '@/state/endpoints.ts';
import { useLacks } from '@/state/identity.ts';

export function AgentPage(): ReactNode {
  const { id = '' } = useParams();
  const navigate = useNavigate();
  const mayNot = Boolean(useLacks()('agent.forget'));
  const remote = useEndpoint('agent.get', { hostname: id }, { every: POLL_MS });
  const agent = remote.data;
  const standing = agent && standingOf(agent);
  const thenLeave = (action: (agent: AgentView) => Promise<boolean>) => async () => {
    if (agent && (await action(agent))) await navigate('/');
  };
  const actions = agent && (
    <>
      <Button asChild icon={Blocks}>
        <Link to="/configure" state={{ target: agent.hostname }}>
          Configure
        </Link>
      </Button>
      <DrainButton agent={agent} />
      <Dropdown
        items={[
          {
            label: 'Forget this host',
            icon: Trash2,
            danger: true,
            disabled: mayNot || agent.status === 'Ready',
            onSelect: thenLeave(forget),
          },
          {
            label: 'Revoke its key',
            icon: ShieldOff,
            danger: true,
            disabled: mayNot || !agent.fingerprint,
            onSelect: thenLeave(revoke),
          },
        ]}
      >
        <Button icon={Ellipsis} label="More actions" />
      </Dropdown>
    </>
  );
  return (
    <Page
      title={agent?.hostname ?? id}
      parent={{ to: '/', label: 'Agents' }}
      badge={standing && <Badge tone={standing.tone}>{standing.label}</Badge>}
      description={agent && <Labels labels={agent.labels} className="mt-1" />}
      actions={actions}
    >
      <Loaded from={remote}>{(loaded) => <AgentDetails agent={loaded} />}</Loaded>
    </Page>
  );
}
