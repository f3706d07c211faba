import { harmless } from '@osapi/text/terminal.ts';
import { Download } from 'lucide-react';
import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { Button } from '@/primitives/button.tsx';
import { CodeBlock } from '@/primitives/code-block.tsx';
import { Text } from '@/primitives/text.tsx';
import { download } from '@/state/download.ts';

const MOST_SHOWN = 100_000;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes start with ESC
const COLOURS = /\x1b\[[\d;]*m/g;

interface Props {
  name: 'stdout' | 'stderr';
  text: string;
  /** More may come. The view follows it unless the user has scrolled up. */
  live: boolean;
}

export function Output({ name, text, live }: Props): ReactNode {
  const view = useRef<HTMLPreElement>(null);
  const following = useRef(live);
  useLayoutEffect(() => {
    if (following.current && text) view.current?.scrollTo({ top: view.current.scrollHeight });
  }, [text]);
  if (!text) return null;
  return (
    <div className="flex flex-col gap-1">
      {name === 'stderr' && <Text variant="caption">stderr</Text>}
      {text.length > MOST_SHOWN && (
        <Button size="sm" icon={Download} className="self-start" onClick={() => download(`${name}.txt`, [text])}>
          Only the end is shown. Download all of it
        </Button>
      )}
      <CodeBlock
        ref={view}
        onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
          following.current = scrollHeight - scrollTop - clientHeight < 8;
        }}
      >
        {harmless(text.slice(-MOST_SHOWN).replace(COLOURS, '').replace(/\r\n?/g, '\n'))}
      </CodeBlock>
    </div>
  );
}
