// Which blocks a block waits for.
import type { Block } from '../catalog/endpoints/stack.ts';

export const REFERENCES = ['depends_on', 'only_if_changed', 'only_if_failed'] as const;

export function namedBy(block: Block): string[] {
  return REFERENCES.flatMap((key) => block[key] ?? []);
}

export function waitsFor(block: Block, blocks: readonly Block[]): string[] {
  const above = block.depends_on ? undefined : blocks[blocks.indexOf(block) - 1];
  return [...(above ? [above.name] : []), ...namedBy(block)];
}
