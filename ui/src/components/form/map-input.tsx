import { data } from '@osapi/config/setting.ts';
import { parseYaml } from '@osapi/config/yaml-values.ts';
import { type ReactNode, useState } from 'react';
import { stringify } from 'yaml';
import { TextArea } from '@/primitives/text-area.tsx';
import type { ValueProps } from './value-input.tsx';

function read(text: string): unknown {
  try {
    return text.trim() ? data(parseYaml(text, '')) : undefined;
  } catch {
    return text;
  }
}

/** An object with any keys, written as in a stack file. */
export function MapInput({ control, value, onChange }: ValueProps): ReactNode {
  const [text, setText] = useState(() =>
    typeof value === 'object' ? stringify(value).trimEnd() : String(value ?? ''),
  );
  return (
    <TextArea
      {...control}
      placeholder="key: value (YAML or JSON)"
      value={text}
      onChange={({ target }) => {
        setText(target.value);
        onChange(read(target.value));
      }}
    />
  );
}
