import type { ReactNode } from 'react';
import { Notice } from '@/primitives/notice.tsx';
import { Pairs } from '@/primitives/pairs.tsx';
import { Text } from '@/primitives/text.tsx';
import { Time } from '@/primitives/time.tsx';
import type { PendingAgent } from './actions.tsx';

/** What an operator needs to judge a request to join. The child is a word of advice. */
export function KeyDetails({ agent, children }: { agent: PendingAgent; children?: ReactNode }): ReactNode {
  return (
    <>
      {children && <p>{children}</p>}
      <div className="text-ink">
        <Pairs
          items={{
            Fingerprint: <Text variant="code">{agent.fingerprint}</Text>,
            'Machine id': <Text variant="code">{agent.machine_id}</Text>,
            Asked: <Time absolute value={agent.requested_at} />,
          }}
        />
      </div>
      {agent.conflicts.map(({ hostname, machine_id, fingerprint }) => (
        <Notice key={fingerprint} tone="warn">
          Another key has the same {machine_id === agent.machine_id ? 'machine id' : 'hostname'}: {hostname},{' '}
          {fingerprint}
        </Notice>
      ))}
    </>
  );
}
