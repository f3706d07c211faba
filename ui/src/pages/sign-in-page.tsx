import { messageOf } from '@osapi/text/phrases.ts';
import { type ReactNode, type SubmitEvent, useState } from 'react';
import { Backdrop } from '@/components/fleet/backdrop.tsx';
import { Brand } from '@/components/shell/brand.tsx';
import { Button } from '@/primitives/button.tsx';
import { Card } from '@/primitives/card.tsx';
import { CodeBlock } from '@/primitives/code-block.tsx';
import { Field } from '@/primitives/field.tsx';
import { Input } from '@/primitives/input.tsx';
import { Notice } from '@/primitives/notice.tsx';
import { Text } from '@/primitives/text.tsx';
import { clientFor, signOutReason, token } from '@/state/session.ts';
import { useStore } from '@/state/store.ts';
import { capitalised } from '@/state/wording.ts';

export function SignInPage(): ReactNode {
  const reason = useStore(signOutReason);
  const [pasted, setPasted] = useState('');
  const [busy, setBusy] = useState(false);

  async function signIn(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    // A terminal may have wrapped it, and it may have been copied from a header.
    const bearer = pasted.replace(/^\s*Bearer\s|\s/gi, '');
    setBusy(true);
    try {
      await clientFor(bearer).me.get();
      token.set(bearer);
    } catch (error) {
      signOutReason.set(messageOf(error));
    }
    setBusy(false);
  }

  return (
    <main className="relative isolate flex min-h-dvh flex-col items-center justify-center gap-6 p-4 pb-24">
      <title>Sign in · OSAPI</title>
      <Backdrop />
      <Brand />
      <Card className="w-full max-w-md">
        <form className="flex flex-col gap-4 p-6" onSubmit={signIn}>
          <Text as="h1" variant="title">
            Sign in
          </Text>
          {reason && <Notice tone="danger">{capitalised(reason)}</Notice>}
          <Field label="Token" hint="This browser keeps it until you sign out.">
            {(control) => (
              <Input
                {...control}
                type="password"
                required
                autoFocus
                placeholder="Paste a token"
                value={pasted}
                onChange={(event) => setPasted(event.target.value)}
              />
            )}
          </Field>
          <Button type="submit" variant="primary" busy={busy}>
            Sign in
          </Button>
        </form>
        <div className="flex flex-col gap-2 border-t px-6 py-4">
          <Text as="p" variant="caption">
            No token? Open the link that <code>osapi start</code> prints, or make one on the controller's host:
          </Text>
          <CodeBlock className="select-all whitespace-pre-wrap">
            osapi token generate --roles admin --subject $USER
          </CodeBlock>
        </div>
      </Card>
    </main>
  );
}
