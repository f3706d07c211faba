import type { AgentView } from '@osapi/sdk/index.ts';
import { Pause, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { GuardedButton } from '@/components/shell/guarded-button.tsx';
import type { ButtonProps } from '@/primitives/button.tsx';
import { isDrained, toggleDrain } from './actions.tsx';

export function DrainButton({
  agent,
  ...look
}: { agent: AgentView } & Pick<ButtonProps, 'size' | 'variant'>): ReactNode {
  if (agent.state === 'Pending') return null;
  const [verb, icon] = isDrained(agent) ? ['Undrain', Play] : ['Drain', Pause];
  return (
    <GuardedButton
      {...look}
      calls={['agent.drain']}
      icon={icon}
      aria-label={`${verb} ${agent.hostname}`}
      onClick={() => toggleDrain(agent)}
    >
      {verb}
    </GuardedButton>
  );
}
