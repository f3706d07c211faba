import '@/state/zod-without-eval.ts';
import { checkStack } from '@osapi/stack/index.ts';
import { Blocks, Plus } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { useLocation } from 'react-router';
import { Page } from '@/components/shell/page.tsx';
import { type Choice, newBlock } from '@/components/stack/block-kind.ts';
import { BlockList } from '@/components/stack/block-list.tsx';
import { addBlock, draft, editStack, isUnsaved } from '@/components/stack/draft.ts';
import { openStack } from '@/components/stack/library.ts';
import { Palette } from '@/components/stack/palette.tsx';
import { checking } from '@/components/stack/run.ts';
import { RunBar } from '@/components/stack/run-bar.tsx';
import { SavedStacks } from '@/components/stack/saved-stacks.tsx';
import { StackActions } from '@/components/stack/stack-actions.tsx';
import { StackSettings } from '@/components/stack/stack-settings.tsx';
import { Badge } from '@/primitives/badge.tsx';
import { Button } from '@/primitives/button.tsx';
import { Card } from '@/primitives/card.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Modal } from '@/primitives/modal.tsx';
import { useStore } from '@/state/store.ts';

/** What another page may ask of this one. */
interface Errand {
  add?: string;
  open?: string;
  target?: string;
}

function add(choice: Choice): void {
  const key = addBlock(newBlock(choice));
  checking.set(false);
  setTimeout(() => {
    const card = document.getElementById(`block-${key}`);
    card?.querySelector<HTMLElement>('[data-form] :is(input, textarea, select, button)')?.focus();
    card?.scrollIntoView({ block: 'nearest' });
  });
}

export function ConfigurePage(): ReactNode {
  const current = useStore(draft);
  const { stack } = current;
  const problems = useStore(checking) ? checkStack(stack) : [];
  const [choosing, setChoosing] = useState(false);
  const empty = stack.blocks.length === 0;

  const { key } = useLocation();
  // Each navigation may bring an errand.
  useEffect(() => {
    const errand: Errand = history.state?.usr ?? {};
    // A reload, or a step back, must not repeat it.
    history.replaceState({ ...history.state, usr: undefined }, '');
    if (errand.target) editStack({ ...draft.get().stack, target: errand.target });
    if (errand.open) void openStack(errand.open);
    if (errand.add) add({ op: errand.add });
  }, [key]);

  const addButton = (
    <Button icon={Plus} className="lg:hidden" onClick={() => setChoosing(true)}>
      Add a block
    </Button>
  );
  return (
    <Page
      title="Configure"
      badge={isUnsaved(current) && <Badge>not saved</Badge>}
      description="Stack up blocks, preview what they would change, then apply them."
      actions={<StackActions empty={empty} />}
    >
      <div className="flex items-start gap-4">
        <aside aria-label="Blocks" className="sticky top-4 w-72 shrink-0 max-lg:hidden">
          <Card className="flex max-h-below-header flex-col">
            <Palette onPick={add} />
          </Card>
        </aside>
        <div className="flex min-w-0 flex-1 flex-col gap-4">
          <StackSettings stack={stack} problems={problems} />
          {empty ? (
            <>
              <Card className="border-line-strong border-dashed bg-transparent shadow-none">
                <EmptyState icon={Blocks} title="Start with a block" action={addButton}>
                  A block is one operation. Blocks run in order, on the hosts of the target. In a text field, type{' '}
                  <code>@</code> to use a fact about each host.
                </EmptyState>
              </Card>
              <Card title="Saved stacks">
                <SavedStacks onOpen={openStack} />
              </Card>
            </>
          ) : (
            <>
              <BlockList draft={current} problems={problems} />
              {addButton}
              <RunBar stack={stack} mistakes={problems.length} />
            </>
          )}
        </div>
      </div>
      {choosing && (
        <Modal title="Add a block" onClose={() => setChoosing(false)}>
          <Card>
            <Palette
              onPick={(choice) => {
                setChoosing(false);
                add(choice);
              }}
            />
          </Card>
        </Modal>
      )}
    </Page>
  );
}
