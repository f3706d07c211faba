import { formatBytes } from '@osapi/text/phrases.ts';
import { Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { GuardedButton } from '@/components/shell/guarded-button.tsx';
import { Combobox, type Suggestion } from '@/primitives/combobox.tsx';
import { useEndpoint } from '@/state/endpoints.ts';
import { searchIn } from '@/state/search.ts';
import { UploadModal } from './upload-modal.tsx';
import type { TextProps } from './value-input.tsx';

export function ObjectPicker(text: TextProps): ReactNode {
  const [uploading, setUploading] = useState(false);
  const files = useEndpoint('file.list').data?.files ?? [];
  const suggest = (): Suggestion[] =>
    searchIn(files, text.value, ({ name }) => name).map(({ name, size, content_type }) => ({
      value: name,
      label: name,
      note: `${content_type}, ${formatBytes(size)}`,
    }));
  return (
    <div className="flex gap-2">
      <Combobox {...text} className="flex-1" suggest={suggest} />
      <GuardedButton calls={['file.upload']} icon={Upload} label="Upload a file" onClick={() => setUploading(true)} />
      {uploading && (
        <UploadModal
          taken={files.map(({ name }) => name)}
          onStored={text.onChange}
          onClose={() => setUploading(false)}
        />
      )}
    </div>
  );
}
