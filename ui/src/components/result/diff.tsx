import type { ReactNode } from 'react';
import { CodeBlock } from '@/primitives/code-block.tsx';
import { SOFT, TEXT } from '@/primitives/tone.ts';

const LOOKS: Record<string, string> = { '+': SOFT.ok, '-': SOFT.danger, '@': TEXT.accent };

export function Diff({ text }: { text: string }): ReactNode {
  const lines = text.replace(/\n$/, '').split('\n');
  const headerLines = lines.findIndex((line) => line.startsWith('@@'));
  return (
    <CodeBlock className="px-0">
      <code className="block w-max min-w-full">
        {lines.map((line, index) => (
          <span
            key={index}
            className={`block px-3 ${index < headerLines ? TEXT.neutral : (LOOKS[line.charAt(0)] ?? '')}`}
          >
            {`${line}\n`}
          </span>
        ))}
      </code>
    </CodeBlock>
  );
}
