import type { Problem } from '@osapi/stack/index.ts';
import type { ReactNode } from 'react';
import { useStore } from '@/state/store.ts';
import { BlockCard } from './block-card.tsx';
import { kindOf } from './block-kind.ts';
import { BlockResults } from './block-results.tsx';
import type { Draft } from './draft.ts';
import { run } from './run.ts';

/** The problem is shown inside its block, so it need not name it. */
function within(index: number, problems: Problem[]): Problem[] {
  return problems
    .filter(({ path }) => path[0] === 'blocks' && path[1] === index)
    .map(({ path, message }) => ({ path: path.slice(2), message: message.replace(/^block "(\\.|[^"\\])*": /, '') }));
}

export function BlockList({ draft: { stack, keys }, problems }: { draft: Draft; problems: Problem[] }): ReactNode {
  const last = useStore(run);
  const names = stack.blocks.map(({ name }) => name);
  return stack.blocks.map((block, index) => {
    const key = keys[index] ?? index;
    const ranAt = last?.keys.indexOf(key) ?? -1;
    const report = last?.blocks[ranAt];
    return (
      <BlockCard
        key={key}
        blockKey={key}
        {...{ block, index, names }}
        target={stack.target}
        problems={within(index, problems)}
      >
        {report && (
          <BlockResults
            report={report}
            operation={kindOf(block).action?.operations[0]}
            dryRun={last.dryRun}
            stale={last.stack.blocks[ranAt] !== block || (!block.target && last.stack.target !== stack.target)}
          />
        )}
      </BlockCard>
    );
  });
}
