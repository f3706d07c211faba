import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { aborted, backoff, deferred, mapLimited, pause, repeat, within } from './timing.ts';

const MONTH = 30 * 86_400_000;

it('ends a wait when the signal fires, or has fired', async () => {
  const stop = new AbortController();
  const waits = () => [pause(MONTH, stop.signal), aborted(stop.signal)];
  const early = waits();
  expect(await Promise.race([...early, pause(20).then(() => 'waiting')])).toBe('waiting');
  stop.abort();
  expect(await Promise.all([...early, ...waits()])).toHaveLength(4);
});

it('gives the value that comes in time, and else nothing', async () => {
  expect(await within(1, new Promise(() => {}))).toBeUndefined();
  expect(
    await within(
      MONTH,
      pause(20).then(() => 'value'),
    ),
  ).toBe('value');
  await expect(within(1000, Promise.reject(new Error('broken')))).rejects.toThrow('broken');
});

it('leaves no timer that would keep the process alive', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  await within(1000, Promise.resolve());
  expect(vi.getTimerCount()).toBe(0);
});

it('repeats through failures, and reports none that the stop caused', async () => {
  const stop = new AbortController();
  const errors = [];
  let runs = 0;
  const task = () => {
    if (++runs === 3) stop.abort();
    throw runs;
  };
  await repeat(1, stop.signal, task, (error) => errors.push(error));
  expect([runs, errors]).toEqual([3, [1, 2]]);
});

it.each([
  [0, 25, 50],
  [3, 200, 400],
  [5000, 1000, 2000],
])('backs off after %i failures by %i to %i ms, spread out', (failures, least, most) => {
  const pauses = Array.from({ length: 50 }, () => backoff(failures));
  expect(pauses.filter((ms) => ms < least || ms > most)).toEqual([]);
  expect(new Set(pauses).size).toBeGreaterThan(1);
});

it('maps in order, with a limited number under way', async () => {
  let running = 0;
  let most = 0;
  const doubled = await mapLimited([9, 1, 5, 0, 2], 2, async (ms) => {
    most = Math.max(most, ++running);
    await pause(ms);
    running--;
    return ms * 2;
  });
  expect([doubled, most]).toEqual([[18, 2, 10, 0, 4], 2]);
});

it('starts no more calls once one has failed', async () => {
  const started = [];
  const mapping = mapLimited([1, 2, 3, 4], 2, async (item) => {
    started.push(item);
    if (item === 1) throw new Error('broken');
    await nextTurn();
  });
  await expect(mapping).rejects.toThrow('broken');
  await nextTurn();
  expect(started).toEqual([1, 2]);
});

it('keeps a deferred rejection for whoever waits later', async () => {
  const outcome = deferred();
  outcome.reject(new Error('broken'));
  await nextTurn();
  await expect(outcome.promise).rejects.toThrow('broken');
});
