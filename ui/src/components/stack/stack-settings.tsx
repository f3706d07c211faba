import type { Problem, Stack } from '@osapi/stack/index.ts';
import { listSome } from '@osapi/text/phrases.ts';
import type { ReactNode } from 'react';
import { reachOf } from '@/components/fleet/targets.ts';
import { TargetPicker } from '@/components/form/target-picker.tsx';
import { Card } from '@/primitives/card.tsx';
import { Field } from '@/primitives/field.tsx';
import { Input } from '@/primitives/input.tsx';
import { Select } from '@/primitives/select.tsx';
import { useEndpoint } from '@/state/endpoints.ts';
import { capitalised } from '@/state/wording.ts';
import { editStack } from './draft.ts';

const ON_ERROR = [
  ['stop', 'Stop the stack'],
  ['continue', 'Go on'],
] as const;

export function StackSettings({ stack, problems }: { stack: Stack; problems: Problem[] }): ReactNode {
  const agents = useEndpoint('agent.list', undefined, { every: 15_000 }).data?.agents;
  const reach = agents && stack.target ? reachOf(stack.target, agents) : undefined;
  const reached =
    reach &&
    (reach.error
      ? capitalised(reach.error)
      : listSome(
          reach.hosts.map(({ hostname }) => hostname),
          4,
        ));
  const errorOf = (name: string): string | undefined => problems.find(({ path }) => path[0] === name)?.message;
  const set = (name: keyof Stack, value?: string): void => editStack({ ...stack, [name]: value });
  return (
    <Card className="grid grid-cols-2 gap-4 p-4 md:grid-cols-4">
      <Field
        label="Target"
        hint={reached ?? 'A name, a pattern such as web-*, labels such as env:prod, or _all'}
        error={errorOf('target')}
        className="col-span-2"
      >
        {(control) => (
          <TargetPicker
            {...control}
            placeholder="Which hosts?"
            value={stack.target ?? ''}
            onChange={(text) => set('target', text || undefined)}
          />
        )}
      </Field>
      <Field label="Stack name" hint={stack.description} error={errorOf('name')}>
        {(control) => <Input {...control} value={stack.name} onChange={(event) => set('name', event.target.value)} />}
      </Field>
      <Field label="When a block fails">
        {(control) => (
          <Select
            {...control}
            value={stack.on_error ?? 'stop'}
            options={ON_ERROR}
            onChange={(value) => set('on_error', value)}
          />
        )}
      </Field>
    </Card>
  );
}
