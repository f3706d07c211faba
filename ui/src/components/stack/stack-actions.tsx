import { messageOf } from '@osapi/text/phrases.ts';
import { Download, Ellipsis, FilePlus, FolderOpen, Save, Upload } from 'lucide-react';
import { type ChangeEvent, type ReactNode, useRef, useState } from 'react';
import { GuardedButton } from '@/components/shell/guarded-button.tsx';
import { Button } from '@/primitives/button.tsx';
import { Card } from '@/primitives/card.tsx';
import { Dropdown } from '@/primitives/dropdown.tsx';
import { Modal } from '@/primitives/modal.tsx';
import { Notice } from '@/primitives/notice.tsx';
import { exportDraft, importStack, newStack, openStack, saveDraft } from './library.ts';
import { SavedStacks } from './saved-stacks.tsx';

export function StackActions({ empty }: { empty: boolean }): ReactNode {
  const chooser = useRef<HTMLInputElement>(null);
  const [opening, setOpening] = useState(false);
  const [refusal, setRefusal] = useState('');

  function take({ target }: ChangeEvent<HTMLInputElement>): void {
    importStack([...(target.files ?? [])]).catch((error) => setRefusal(messageOf(error)));
    target.value = '';
  }

  function open(name: string): void {
    setOpening(false);
    void openStack(name);
  }

  return (
    <>
      <GuardedButton calls={['stack.list']} icon={FolderOpen} onClick={() => setOpening(true)}>
        Open
      </GuardedButton>
      <GuardedButton calls={['stack.save']} icon={Save} disabled={empty} onClick={saveDraft}>
        Save
      </GuardedButton>
      <Dropdown
        items={[
          { label: 'New stack', icon: FilePlus, onSelect: newStack },
          { label: 'Import a file', icon: Upload, onSelect: () => chooser.current?.click() },
          { label: 'Export as YAML', icon: Download, disabled: empty, onSelect: exportDraft },
        ]}
      >
        <Button icon={Ellipsis} label="More actions" />
      </Dropdown>
      <input ref={chooser} type="file" multiple hidden onChange={take} />
      {opening && (
        <Modal title="Open a stack" onClose={() => setOpening(false)}>
          <Card>
            <SavedStacks onOpen={open} />
          </Card>
        </Modal>
      )}
      {refusal && (
        <Modal title="The stack was not imported" onClose={() => setRefusal('')}>
          <Notice tone="danger">{refusal}</Notice>
        </Modal>
      )}
    </>
  );
}
