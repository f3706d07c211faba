import type { FieldDescription } from '@osapi/sdk/index.ts';
import type { ReactNode } from 'react';
import { Badge } from '@/primitives/badge.tsx';
import type { Tone } from '@/primitives/tone.ts';
import { labelOf, textOf } from '@/state/wording.ts';

interface Props {
  fields: FieldDescription[];
  values: Record<string, unknown>;
  tone?: Tone;
}

/** A badge for each field that has a value, in place of a form that is closed. */
export function SetFields({ fields, values, tone }: Props): ReactNode {
  return fields
    .filter(({ name }) => values[name] !== undefined)
    .map(({ name, secret }) => {
      const text = secret ? '••••••' : textOf(values[name]) || 'none';
      return (
        <Badge key={name} tone={tone} title={text} className="max-w-full font-normal">
          {labelOf(name)} <span className="truncate font-mono text-ink">{text}</span>
        </Badge>
      );
    });
}
