import { type ReactNode, useState } from 'react';
import { Combobox, type Suggestion } from '@/primitives/combobox.tsx';
import { useEndpoint } from '@/state/endpoints.ts';
import type { TextProps } from './value-input.tsx';

/** Typing `@` at the end of the text offers the fact references. */
export function TextInput({ multiline, ...text }: TextProps & { multiline?: boolean }): ReactNode {
  // A one-line field would drop the line breaks of an imported value.
  const [hadLines] = useState(text.value.includes('\n'));
  const begun = /(?<!@)@[\w.-]*$/.exec(text.value);
  const keys = useEndpoint('facts.keys', undefined, { enabled: Boolean(begun) }).data?.keys ?? [];
  const suggest = (): Suggestion[] =>
    keys
      .map(({ key, description }) => ({
        value: `${text.value.slice(0, begun?.index)}@fact.${key}`,
        label: `@fact.${key}`,
        note: description,
      }))
      .filter(({ label }) => begun && label.startsWith(begun[0]));
  return <Combobox {...text} multiline={multiline || hadLines} suggest={suggest} />;
}
