// The sequence that every change goes through: dry run, real run, no change, drift, removal.
import { expect } from 'vitest';
import type { CommonResult } from '../../src/catalog/job-shapes.ts';

type Reply<Result> = Promise<{ results: Result[] }>;
type Call = (options: { dry_run?: boolean }) => Reply<CommonResult>;

/** The one result of a reply, which must be `ok`. */
export async function ok<Result extends CommonResult>(reply: Reply<Result>): Promise<Result & { status: 'ok' }> {
  const result = await only(reply);
  expect({ status: result.status, error: result.error }).toEqual({ status: 'ok', error: '' });
  return result as Result & { status: 'ok' };
}

/** The one result of a reply, whatever its status. */
export async function only<Result>(reply: Reply<Result>): Promise<Result> {
  const { results } = await reply;
  expect(results).toHaveLength(1);
  return results[0] as Result;
}

export interface Sequence {
  /** Reads the state with the system's own tools, not through OSAPI. */
  observe(): Promise<unknown>;
  apply: Call;
  /** What `observe` gives afterwards. May hold matchers such as `expect.stringContaining`. */
  applied: unknown;
  /** Changes the host by hand. */
  drift?(): Promise<unknown>;
  /** Repairs the drift, where that takes another verb than `apply`: update after create. */
  repair?: Call;
  remove?: Call;
  /** What `observe` gives after `remove`. Default: what it gave at first. */
  removed?: unknown;
}

/** The dry run reports the change and leaves the host alone; the real run makes it; a second run finds nothing to do. */
export async function expectChange(call: Call, observe: Sequence['observe'], wanted: unknown): Promise<void> {
  const before = await observe();
  expect(before, 'the state before').not.toEqual(wanted);
  const planned = await ok(call({ dry_run: true }));
  expect(planned.changed, 'the dry run reports a change').toBe(true);
  expect(planned.changes?.length).toBeGreaterThan(0);
  expect(await observe(), 'the state after the dry run').toEqual(before);

  const done = await ok(call({}));
  expect(done.changed, 'the real run reports a change').toBe(true);
  expect(done.changes, 'the steps taken are those planned').toEqual(planned.changes);
  expect(await observe(), 'the state after the real run').toEqual(wanted);

  const again = await ok(call({}));
  expect({ changed: again.changed, changes: again.changes ?? [] }).toEqual({ changed: false, changes: [] });
  expect(await observe(), 'the state after the second run').toEqual(wanted);
}

export async function expectSequence(sequence: Sequence): Promise<void> {
  const { observe, apply, applied, drift, repair = apply, remove } = sequence;
  const removed = 'removed' in sequence ? sequence.removed : await observe();
  await expectChange(apply, observe, applied);
  if (drift) {
    await drift();
    await expectChange(repair, observe, applied);
  }
  if (remove) await expectChange(remove, observe, removed);
}
