import type { ReactNode } from 'react';
import { Text } from '@/primitives/text.tsx';
import { labelOf } from '@/state/wording.ts';
import { ValueInput, type ValueProps } from './value-input.tsx';

export function changed<T extends object>(record: T | undefined, name: string, value: unknown): T {
  return Object.fromEntries(Object.entries({ ...record, [name]: value }).filter(([, kept]) => kept !== undefined)) as T;
}

/** An object with known fields, side by side. */
export function RecordInput({
  label,
  control,
  schema,
  value,
  onChange,
  ...rest
}: ValueProps<Record<string, unknown>>): ReactNode {
  return (
    <div className="flex flex-wrap gap-x-3 gap-y-1.5">
      {Object.entries(schema.properties ?? {}).map(([name, inner], index) => (
        <div key={name} title={inner.description} className="flex flex-1 basis-40 items-center gap-2">
          <Text variant="caption" aria-hidden>
            {labelOf(name)}
          </Text>
          <div className="min-w-0 flex-1">
            <ValueInput
              {...rest}
              label={`${label} ${labelOf(name)}`}
              control={{
                ...control,
                id: index ? undefined : control.id,
                'aria-label': `${label} ${labelOf(name)}`,
                'aria-required': schema.required?.includes(name),
              }}
              schema={inner}
              value={value?.[name]}
              onChange={(next) => onChange(changed(value, name, next))}
            />
          </div>
        </div>
      ))}
    </div>
  );
}
