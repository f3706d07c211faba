import type { ReactNode } from 'react';

/** Text in which backticks mark code. */
export function Prose({ text }: { text: string }): ReactNode {
  return text.split('`').map((piece, index) => (index % 2 ? <code key={index}>{piece}</code> : piece));
}
