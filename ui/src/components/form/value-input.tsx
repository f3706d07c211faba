import { fromText } from '@osapi/catalog/description.ts';
import type { JsonSchema } from '@osapi/sdk/index.ts';
import type { ReactNode } from 'react';
import type { ControlProps } from '@/primitives/field.tsx';
import { Input } from '@/primitives/input.tsx';
import { Select } from '@/primitives/select.tsx';
import { textOf } from '@/state/wording.ts';
import { ContainerPicker } from './container-picker.tsx';
import { ListInput } from './list-input.tsx';
import { MapInput } from './map-input.tsx';
import { ObjectPicker } from './object-picker.tsx';
import { RecordInput } from './record-input.tsx';
import { TargetPicker } from './target-picker.tsx';
import { TextInput } from './text-input.tsx';

export interface ValueProps<Value = unknown> {
  /** For the names of the controls inside a list or a record. */
  label: string;
  control: ControlProps;
  schema: JsonSchema;
  /** `undefined` is a field that is left out. Text that does not fit the schema stays, for validation to name. */
  value: Value | undefined;
  onChange(value: unknown): void;
  /** The hosts that a picker may ask. */
  target?: string;
  secret?: boolean;
  /** Room for several lines. */
  script?: boolean;
  /** No fact references are offered. */
  literal?: boolean;
}

export interface TextProps extends ControlProps {
  value: string;
  placeholder?: string;
  onChange(text: string): void;
}

/** The control that suits a schema. */
export function ValueInput(props: ValueProps): ReactNode {
  const { control, schema, value, onChange, target, secret, script, literal } = props;
  if (schema.type === 'array') return <ListInput {...props} value={Array.isArray(value) ? value : undefined} />;
  if (schema.properties) return <RecordInput {...props} value={value as Record<string, unknown>} />;
  if (schema.type === 'object') return <MapInput {...props} />;

  const fallback = textOf(schema.default);
  const text: TextProps = {
    ...control,
    value: String(value ?? ''),
    placeholder: fallback || undefined,
    onChange: (typed) => onChange(typed === '' ? undefined : fromText(typed, schema)),
  };
  const choices = schema.type === 'boolean' ? [true, false] : schema.enum;
  if (choices) {
    const unset = fallback ? `Default (${fallback})` : control['aria-required'] ? 'Choose…' : 'Not set';
    const options = choices.map((choice) => [String(choice), textOf(choice)] as const);
    return <Select {...control} value={text.value} onChange={text.onChange} options={[['', unset], ...options]} />;
  }
  if (schema.picker === 'target') return <TargetPicker {...text} />;
  if (schema.picker === 'object') return <ObjectPicker {...text} />;
  if (schema.picker === 'container') return <ContainerPicker {...text} target={target} />;
  const numeric = schema.type === 'integer' || schema.type === 'number';
  if (!secret && !numeric && !literal) return <TextInput {...text} multiline={script} />;
  return (
    <Input
      {...text}
      {...(secret && { type: 'password', autoComplete: 'new-password' })}
      inputMode={numeric ? 'numeric' : undefined}
      className="font-mono text-xs"
      onChange={(event) => text.onChange(event.target.value)}
    />
  );
}
