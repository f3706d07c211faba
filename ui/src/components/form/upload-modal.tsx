import { MAX_OBJECT_BYTES } from '@osapi/catalog/endpoints/object.ts';
import { formatBytes, messageOf } from '@osapi/text/phrases.ts';
import { type ReactNode, type SubmitEvent, useState } from 'react';
import { Button } from '@/primitives/button.tsx';
import { Field } from '@/primitives/field.tsx';
import { Input } from '@/primitives/input.tsx';
import { Modal } from '@/primitives/modal.tsx';
import { Notice } from '@/primitives/notice.tsx';
import { Select } from '@/primitives/select.tsx';
import { queries } from '@/state/endpoints.ts';
import { api } from '@/state/session.ts';
import { capitalised } from '@/state/wording.ts';

interface Props {
  /** The names in the store. */
  taken: string[];
  onStored(name: string): void;
  onClose(): void;
}

export function UploadModal({ taken, onStored, onClose }: Props): ReactNode {
  const [file, setFile] = useState<File>();
  const [typedName, setName] = useState<string>();
  const [type, setType] = useState('raw');
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});
  const name = typedName ?? file?.name ?? '';
  const force = taken.includes(name);
  const tooLarge = file && file.size > MAX_OBJECT_BYTES;

  async function upload(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (!file || state.busy) return;
    setState({ busy: true });
    try {
      await api().file.upload({ name, file, force, content_type: type === 'template' ? type : 'raw' });
      void queries.invalidateQueries({ queryKey: ['file.list'] });
      onStored(name);
      onClose();
    } catch (error) {
      setState({ error: messageOf(error) });
    }
  }

  const limit = `Up to ${formatBytes(MAX_OBJECT_BYTES)}.`;
  return (
    <Modal title="Upload a file" onClose={onClose}>
      <form className="flex flex-col gap-4" onSubmit={upload}>
        <Field label="File" hint={limit} error={tooLarge ? `This one is too large. ${limit}` : undefined}>
          {(control) => (
            <Input
              {...control}
              type="file"
              required
              className="h-auto cursor-pointer border-dashed p-4 text-muted file:mr-3 file:font-medium file:text-accent"
              onChange={(event) => setFile(event.target.files?.[0])}
            />
          )}
        </Field>
        <div className="grid gap-4 sm:grid-cols-2">
          <Field label="Name" hint="What blocks call it">
            {(control) => (
              <Input {...control} required value={name} onChange={(event) => setName(event.target.value)} />
            )}
          </Field>
          <Field label="Content type" hint="A template is rendered on each host">
            {(control) => (
              <Select
                {...control}
                value={type}
                options={[
                  ['raw', 'raw'],
                  ['template', 'template'],
                ]}
                onChange={setType}
              />
            )}
          </Field>
        </div>
        {force && <Notice tone="warn">The store has a file with this name. Uploading replaces it.</Notice>}
        {state.error && <Notice tone="danger">{capitalised(state.error)}</Notice>}
        <Button type="submit" variant="primary" className="self-end" busy={state.busy} disabled={tooLarge}>
          {force ? 'Replace' : 'Upload'}
        </Button>
      </form>
    </Modal>
  );
}
