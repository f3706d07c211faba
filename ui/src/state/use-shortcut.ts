import { useEffect, useEffectEvent } from 'react';

/** `mod+k` is Ctrl-K or ⌘K. A bare key does nothing while the user types in a field. */
export function useShortcut(shortcut: string, action: () => void): void {
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const modified = event.ctrlKey || event.metaKey;
    if (`${modified ? 'mod+' : ''}${event.key?.toLowerCase()}` !== shortcut) return;
    if (!modified && (event.target as Element).closest('input, textarea, select, [role=dialog]')) return;
    event.preventDefault();
    action();
  });
  useEffect(() => {
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
}
