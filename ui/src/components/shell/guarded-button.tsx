import { Lock } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button, type ButtonProps } from '@/primitives/button.tsx';
import { needs, useLacks } from '@/state/identity.ts';

interface Props extends Omit<ButtonProps, 'onClick'> {
  /** The endpoints and operations that it leads to. */
  calls: string[];
  onClick(): unknown;
}

/** Locked when the token lacks a permission, and busy until its work is done. */
export function GuardedButton({ calls, onClick, ...rest }: Props): ReactNode {
  const lacking = useLacks()(...calls);
  const [busy, setBusy] = useState(false);
  async function work(): Promise<void> {
    if (busy) return;
    setBusy(true);
    try {
      await onClick();
    } finally {
      setBusy(false);
    }
  }
  if (lacking) return <Button {...rest} icon={Lock} title={needs(lacking)} disabled />;
  return <Button {...rest} busy={busy} onClick={work} />;
}
