import type { ReactNode } from 'react';
import { BlockNeeds } from '@/components/roles/block-needs.tsx';
import { PermissionMatrix } from '@/components/roles/permission-matrix.tsx';
import { Loaded } from '@/components/shell/loaded.tsx';
import { Page } from '@/components/shell/page.tsx';
import { Badge } from '@/primitives/badge.tsx';
import { Card } from '@/primitives/card.tsx';
import { Pairs } from '@/primitives/pairs.tsx';
import { Text } from '@/primitives/text.tsx';
import { Time } from '@/primitives/time.tsx';
import { operations } from '@/state/catalog.ts';
import { useEndpoint } from '@/state/endpoints.ts';
import { roleTitle, useIdentity } from '@/state/identity.ts';

/** The controller also lists the routes that it answers itself. */
const BLOCKS = new Set(operations.map(({ name }) => name));

export function RolesPage(): ReactNode {
  const me = useIdentity();
  const access = useEndpoint('role.list');
  return (
    <Page title="Roles" description="What your token and each role may do, as the controller reports it.">
      <Loaded from={access}>
        {(reply) => (
          <div className="grid gap-4 xl:grid-cols-2">
            <Card title="Your token" padded>
              <Pairs
                items={{
                  Subject: <Text variant="strong">{me.subject}</Text>,
                  Roles: me.roles.map(roleTitle).join(', '),
                  Hosts: me.target ? <Text variant="code">{me.target}</Text> : 'All',
                  Expires: <Time absolute value={me.expires_at} />,
                }}
              />
            </Card>
            <Card title="Roles" padded>
              <ul className="flex flex-col gap-2">
                {reply.roles.map(({ name, builtin, permissions }) => (
                  <li key={name} className="flex items-center gap-2">
                    <Text variant="strong" truncate>
                      {roleTitle(name)}
                    </Text>
                    {roleTitle(name) !== name && (
                      <Text variant="code" tone="neutral">
                        {name}
                      </Text>
                    )}
                    {!builtin && <Badge>custom</Badge>}
                    {me.roles.includes(name) && <Badge tone="accent">yours</Badge>}
                    <Text variant="muted" className="ml-auto shrink-0 tabular-nums">
                      {permissions.length} of {reply.permissions.length} permissions
                    </Text>
                  </li>
                ))}
              </ul>
            </Card>
            <PermissionMatrix {...reply} />
            <BlockNeeds operations={reply.operations.filter(({ name }) => BLOCKS.has(name))} />
          </div>
        )}
      </Loaded>
    </Page>
  );
}
