import { expect, it } from 'vitest';
import { execute } from './execute.ts';

it('fails and undoes a change that the host does not keep', async () => {
  const log = [];
  const step = { description: 'set x', run: async () => void log.push('run'), undo: async () => void log.push('undo') };
  const task = { definition: { kind: 'change' }, implementation: async () => ({ steps: [step] }), input: {} };
  const { report } = await execute(task, { signal: new AbortController().signal });
  const error = 'the change did not take effect: the host still needs to set x';
  expect([report, log]).toMatchObject([{ status: 'failed', changed: false, error }, ['run', 'undo']]);
});
