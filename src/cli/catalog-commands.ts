// The commands below `osapi client` that the catalog describes.
import type { Description } from '../catalog/description.ts';
import { manifest } from '../catalog/manifest.ts';
import type { Listed } from './command-list.ts';

/** One way to call a definition. Several share their words when a switch (`when`) chooses among them. */
export type Variant = Description['commands'][number] & { description: Description };

export function catalogCommands(): Listed[] {
  const byWords = new Map<string, Variant[]>();
  for (const description of manifest.definitions) {
    for (const command of description.commands) {
      byWords.set(command.words, [...(byWords.get(command.words) ?? []), { ...command, description }]);
    }
  }
  return [...byWords].map(([words, variants]) => {
    const usual = variants.find(({ when }) => !when) ?? (variants[0] as Variant);
    const others = variants.filter((variant) => variant !== usual);
    return {
      words: `client ${words}`,
      summary: usual.summary ?? usual.description.summary,
      isDefault: words.endsWith(' get') && !usual.description.fields.some(({ required }) => required),
      load: async () => (await import('./catalog-command.ts')).defineFor(usual, others),
    };
  });
}
