import type { JobStatus as State } from '@osapi/sdk/index.ts';
import type { ReactNode } from 'react';
import { Status } from '@/primitives/status.tsx';
import type { Tone } from '@/primitives/tone.ts';
import { labelOf } from '@/state/wording.ts';

export const JOB_TONES: Record<State, Tone> = {
  submitted: 'accent',
  processing: 'accent',
  completed: 'ok',
  failed: 'danger',
  partial_failure: 'warn',
  skipped: 'neutral',
};

export function isUnderWay(status: State): boolean {
  return status === 'submitted' || status === 'processing';
}

export function JobStatus({ status }: { status: State }): ReactNode {
  return (
    <Status tone={JOB_TONES[status]} pulse={isUnderWay(status)}>
      {labelOf(status)}
    </Status>
  );
}
