import { ChevronsUpDown } from 'lucide-react';
import type { ReactNode } from 'react';
import { Dropdown } from '@/primitives/dropdown.tsx';
import { Text } from '@/primitives/text.tsx';
import { roleTitle, useIdentity } from '@/state/identity.ts';
import { PREFERENCES } from './preferences.ts';

export function AccountMenu(): ReactNode {
  const { subject, roles } = useIdentity();
  return (
    <Dropdown items={PREFERENCES}>
      <button type="button" className="flex items-center gap-2 rounded-md text-left hover:bg-hover lg:p-1">
        <span className="sr-only">Account</span>
        <span
          aria-hidden
          className="grid size-8 shrink-0 place-items-center rounded-full bg-accent-soft font-semibold text-accent uppercase"
        >
          {[...subject][0]}
        </span>
        <span className="min-w-0 flex-1 max-lg:sr-only">
          <Text variant="strong" truncate>
            {subject}
          </Text>
          <Text variant="caption" truncate>
            {roles.map(roleTitle).join(', ')}
          </Text>
        </span>
        <ChevronsUpDown aria-hidden className="size-3.5 text-muted max-lg:hidden" />
      </button>
    </Dropdown>
  );
}
