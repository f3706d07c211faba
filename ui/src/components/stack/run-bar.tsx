import type { Stack } from '@osapi/stack/index.ts';
import { formatDuration } from '@osapi/text/duration.ts';
import { plural } from '@osapi/text/phrases.ts';
import { Eye, Play, Square } from 'lucide-react';
import type { ReactNode } from 'react';
import { Tally } from '@/components/result/tally.tsx';
import { GuardedButton } from '@/components/shell/guarded-button.tsx';
import { Button } from '@/primitives/button.tsx';
import { MODIFIER } from '@/primitives/kbd.tsx';
import { Notice } from '@/primitives/notice.tsx';
import { Status } from '@/primitives/status.tsx';
import { Text } from '@/primitives/text.tsx';
import { useLacks } from '@/state/identity.ts';
import { useStore } from '@/state/store.ts';
import { useShortcut } from '@/state/use-shortcut.ts';
import { capitalised } from '@/state/wording.ts';
import { kindOf } from './block-kind.ts';
import { type Run, run, start } from './run.ts';

const TONES = { ok: 'ok', failed: 'danger', stopped: 'neutral' } as const;

function statusOf({ dryRun, outcome, durationMs = 0, blocks }: Run): ReactNode {
  if (!outcome) {
    const at = blocks.findIndex(({ status }) => status === 'running');
    return (
      <Status tone="accent" pulse>
        {dryRun ? 'Previewing' : 'Applying'}
        {at >= 0 && ` block ${at + 1} of ${blocks.length}`}
      </Status>
    );
  }
  const words = {
    ok: dryRun ? 'Previewed, with no host touched' : `Applied in ${formatDuration(durationMs)}`,
    failed: dryRun ? 'The preview found failures' : 'Ended with failures',
    stopped: 'Stopped',
  };
  return <Status tone={TONES[outcome]}>{words[outcome]}</Status>;
}

/** Stays in view under the blocks. */
export function RunBar({ stack, mistakes }: { stack: Stack; mistakes: number }): ReactNode {
  const current = useStore(run);
  const calls = stack.blocks.flatMap((block) => kindOf(block).calls);
  const lacking = useLacks()(...calls);
  useShortcut('mod+enter', () => lacking || start(true));
  const shown = current && !current.error && !mistakes ? current : undefined;
  return (
    <div className="sticky bottom-3 z-20 flex flex-wrap items-center gap-x-3 gap-y-2 rounded-lg border bg-raised py-2 pr-2 pl-4 shadow-float">
      {current?.error && (
        <Notice tone="danger" className="-ml-2 w-full grow">
          {capitalised(current.error)}
        </Notice>
      )}
      <Text role="status" variant="strong" tone={mistakes ? 'danger' : shown ? undefined : 'neutral'}>
        {shown
          ? statusOf(shown)
          : mistakes
            ? `${plural(mistakes, 'mistake')} to mend`
            : plural(stack.blocks.length, 'block')}
      </Text>
      {shown && <Tally of={shown.blocks.flatMap(({ hosts }) => hosts)} dryRun={shown.dryRun} />}
      <div className="ml-auto flex gap-2">
        {current?.stop && (
          <Button icon={Square} onClick={() => current.stop?.abort()}>
            Stop
          </Button>
        )}
        <GuardedButton
          calls={calls}
          icon={Eye}
          title={`${MODIFIER} Enter`}
          disabled={Boolean(current?.stop)}
          onClick={() => start(true)}
        >
          Preview
        </GuardedButton>
        <GuardedButton
          calls={calls}
          icon={Play}
          variant="primary"
          disabled={Boolean(current?.stop)}
          onClick={() => start(false)}
        >
          Apply
        </GuardedButton>
      </div>
    </div>
  );
}
