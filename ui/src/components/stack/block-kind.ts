import { type Action, type Block, blockAction } from '@osapi/stack/index.ts';
import { categoryOf } from '@/state/catalog.ts';

export type Choice = Pick<Block, 'op' | 'ensure'>;

/** How the dashboard presents an `op` or an `ensure`. */
export interface Kind {
  choice: Choice;
  /** Absent where a stack names an operation that this release does not have. */
  action?: Action;
  /** The operations that it runs. */
  calls: string[];
  code: string;
  summary: string;
  category: string;
}

export function kindOf({ op, ensure }: Choice): Kind {
  const choice = op ? { op } : { ensure };
  const action = blockAction(choice);
  const [first] = action?.operations ?? [];
  const summary = first?.summary ?? 'Unknown operation';
  return {
    choice,
    action,
    calls: action?.operations.map(({ name }) => name) ?? [],
    code: op ?? `ensure ${ensure}`,
    summary: op ? summary : `${summary}, or update it`,
    category: first ? categoryOf(first) : '',
  };
}

/** `node.package.install` starts out as `package-install`. */
export function newBlock(choice: Choice): Block {
  const words = (choice.op ?? choice.ensure ?? '').replace(/^node\.|\.execute$/g, '');
  return { name: words.replaceAll('.', '-'), ...choice };
}
