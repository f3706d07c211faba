import type { FieldDescription } from '@osapi/sdk/index.ts';
import type { ReactNode } from 'react';
import { cn } from '@/primitives/cn.ts';
import { Field } from '@/primitives/field.tsx';
import { labelOf } from '@/state/wording.ts';
import { ValueInput, type ValueProps } from './value-input.tsx';

interface Props extends Pick<ValueProps, 'target' | 'literal'> {
  fields: FieldDescription[];
  values: Record<string, unknown>;
  errorOf(name: string): string | undefined;
  onChange(name: string, value: unknown): void;
  /** The required text field is a program, which gets more room. */
  program?: boolean;
}

/** A form for any fields of the catalog. */
export function SchemaForm({ fields, values, errorOf, onChange, program, ...rest }: Props): ReactNode {
  return (
    <div className="@container">
      <div className="grid @3xl:grid-cols-3 @md:grid-cols-2 gap-4">
        {fields.map(({ name, schema, required, secret }) => {
          const label = labelOf(name);
          const script = program && required && schema.type === 'string' && !schema.picker;
          const wide = script || schema.type === 'object' || schema.items?.properties;
          return (
            <Field
              key={name}
              label={label}
              required={required}
              hint={schema.description}
              error={errorOf(name)}
              className={cn(wide && 'col-span-full')}
            >
              {(control) => (
                <ValueInput
                  {...rest}
                  {...{ label, control, schema, secret, script }}
                  value={values[name]}
                  onChange={(value) => onChange(name, value)}
                />
              )}
            </Field>
          );
        })}
      </div>
    </div>
  );
}
