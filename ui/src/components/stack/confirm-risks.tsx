import { parseTarget } from '@osapi/jobs/target.ts';
import { blockAction, type Stack } from '@osapi/stack/index.ts';
import { listSome, plural } from '@osapi/text/phrases.ts';
import { Badge } from '@/primitives/badge.tsx';
import { confirm } from '@/primitives/confirmation.tsx';
import { Text } from '@/primitives/text.tsx';
import { api } from '@/state/session.ts';

/** From how many hosts on a block is asked about. Nobody can tell what a program will do. */
const MANY = { destructive: 2, program: 10 };

/** Asks before blocks that could do harm on many hosts. The controller counts them, since the page's list may be old. */
export async function confirmRisks(stack: Stack): Promise<boolean> {
  const risks = [];
  for (const block of stack.blocks) {
    const operation = blockAction(block)?.operations.find(({ destructive, runsProgram }) => destructive || runsProgram);
    const target = block.target ?? stack.target;
    if (!operation || !target || parseTarget(target).pick) continue;
    const hosts = (await api().agent.list({ target })).agents.map(({ hostname }) => hostname);
    if (hosts.length >= (operation.destructive ? MANY.destructive : MANY.program))
      risks.push({ block, operation, hosts });
  }
  if (!risks.length) return true;
  const body = (
    <>
      <p>This may not be possible to undo.</p>
      <ul className="divide-y rounded-md border">
        {risks.map(({ block, operation, hosts }) => (
          <li key={block.name} className="flex flex-col gap-0.5 px-3 py-2">
            <span className="flex items-center justify-between gap-2">
              <Text variant="strong" className="text-ink">
                {block.name}: {operation.summary}
              </Text>
              <Badge tone="danger">
                {block.batch ? `${hosts.length} hosts, ${block.batch} at a time` : `${hosts.length} hosts at once`}
              </Badge>
            </span>
            <Text variant="caption">{listSome(hosts, 8)}</Text>
          </li>
        ))}
      </ul>
    </>
  );
  const reached = plural(new Set(risks.flatMap(({ hosts }) => hosts)).size, 'host');
  return confirm({ title: `Apply to ${reached}?`, body, action: `Apply to ${reached}`, danger: true });
}
