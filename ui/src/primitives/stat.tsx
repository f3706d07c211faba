import type { ReactNode } from 'react';
import { Card } from './card.tsx';
import { Text } from './text.tsx';
import type { Tone } from './tone.ts';

interface Props {
  label: string;
  /** Left out while it is unknown. */
  value?: string | number;
  /** Follows the value, smaller. */
  unit?: string;
  tone?: Tone;
  children?: ReactNode;
}

export function Stat({ label, value, unit, tone, children }: Props): ReactNode {
  return (
    <Card className="flex flex-col gap-0.5 px-4 py-3">
      <Text variant="caption" className="font-medium">
        {label}
      </Text>
      <p className="truncate">
        <Text variant="figure" tone={value === undefined ? 'neutral' : tone}>
          {value?.toLocaleString() ?? '–'}
        </Text>{' '}
        {value !== undefined && <Text variant="muted">{unit}</Text>}
      </p>
      <Text variant="caption" className="min-h-4.5">
        {children}
      </Text>
    </Card>
  );
}
