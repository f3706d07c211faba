import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { aborted, deferred } from '../async/timing.ts';
import { Client } from '../sdk/index.ts';
import { collectionResult, InvalidPlan, outcome, Plan, type PlanOptions, type Report } from './index.ts';

const client = new Client({ url: 'http://127.0.0.1:1', token: 'unused' });
const newPlan = (options?: PlanOptions) => new Plan(client, options);
const statuses = (report: Report) => Object.fromEntries(report.tasks.map(({ name, status }) => [name, status]));
const host = (hostname, status, changed = false, error = '') => ({ hostname, status, changed, error });
const reply = (...results) => ({ job_id: 'j1', results });
const idle = () => {};
const change = () => outcome({ changed: true });
const fail = () => {
  throw new Error('boom');
};

afterEach(() => void vi.useRealTimers());

describe('order', () => {
  it('runs the tasks of a level at the same time, and hands their results on', async () => {
    const plan = newPlan();
    const second = deferred<number>();
    const a = plan.task('a', async () => (await second.promise) + 1);
    plan.task('b', () => second.resolve(41));
    const c = plan.task('c', (context) => ({ same: context.client === client, got: context.results.get(a).data }));
    c.dependsOn(a);
    const report = await plan.run();
    expect(report.results.get(c).data).toEqual({ same: true, got: 42 });
    expect(report).toMatchObject({ ok: true, changed: false, counts: { unchanged: 3, failed: 0 } });
  });

  it('starts every task once, after all that it depends on', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.array(fc.nat(), { maxLength: 3 }), { maxLength: 12 }), async (graph) => {
        const plan = newPlan();
        const ran: string[] = [];
        const tasks = graph.map((_, index) => plan.task(`t${index}`, async () => ran.push(await `t${index}`)));
        graph.slice(0, -1).forEach((edges, index) => {
          tasks[index].dependsOn(...edges.map((edge) => tasks[index + 1 + (edge % (graph.length - index - 1))]));
        });
        await plan.run();
        expect(ran.toSorted()).toEqual(tasks.map(({ name }) => name).sort());
        for (const { name, dependencies } of tasks)
          for (const before of dependencies) expect(ran.indexOf(before.name)).toBeLessThan(ran.indexOf(name));
      }),
    ));

  it('fails a task that reads a result which it does not wait for', async () => {
    const plan = newPlan();
    plan.task('a', ({ results }) => results.get('b'));
    expect((await plan.run()).tasks[0].error?.message).toBe('"b" has no result yet: depend on it to read its result');
  });

  it('explains itself', () => {
    const plan = newPlan();
    const [a, b] = [plan.task('a', idle).onError({ retry: 2 }), plan.task('b', idle)];
    plan.task('c', idle).dependsOn(a, b).onlyIfChanged();
    expect(plan.levels().map((level) => level.map(({ name }) => name))).toEqual([['a', 'b'], ['c']]);
    expect(plan.explain()).toBe(
      '3 tasks in 2 levels\nLevel 1\n  a (on error retry 2 times)\n  b\nLevel 2\n  c (after a, b; only if changed)',
    );
  });

  it.each([
    ['two tasks are named "a"', (plan) => plan.task('a', idle)],
    ['tasks depend on each other: a -> a', (_, a) => a.dependsOn(a)],
    [
      'tasks depend on each other: b -> c -> b',
      (plan, a) => {
        const b = plan.task('b', idle);
        a.dependsOn(b.dependsOn(plan.task('c', idle).dependsOn(b)));
      },
    ],
    ['"a" depends on something that is not a task of this plan', (_, a) => a.dependsOn(newPlan().task('x', idle))],
    ['the error strategy of "a" must be', (_, a) => a.onError('ignore')],
  ])('refuses to run when %s', async (message, spoil) => {
    const plan = newPlan();
    const action = vi.fn();
    spoil(plan, plan.task('a', action));
    expect(() => plan.validate()).toThrow(message);
    await expect(plan.run()).rejects.toThrow(InvalidPlan);
    expect(action).not.toHaveBeenCalled();
  });
});

describe('results', () => {
  const mixed = reply(host('a', 'ok', true), host('b', 'failed', false, 'no space'));

  it.each([
    ['nothing', undefined, { status: 'unchanged', hosts: [] }],
    ['an upload', { name: 'x', changed: true }, { status: 'changed', data: { name: 'x' } }],
    ['a detached job', { job_id: 'j1' }, { status: 'unchanged', jobId: 'j1' }],
    ['its own error', outcome({ error: 'too slow', data: 3 }), { status: 'failed', data: 3 }],
    ['one changed host', reply(host('a', 'ok'), host('b', 'ok', true)), { status: 'changed', jobId: 'j1' }],
    ['one skipped host', reply(host('a', 'ok'), host('b', 'skipped', false, 'no apt')), { status: 'unchanged' }],
    ['only skipped hosts', reply(host('a', 'skipped', false, 'no apt')), { status: 'skipped', reason: 'a: no apt' }],
    [
      'a failed host',
      mixed,
      {
        status: 'failed',
        changed: true,
        error: new Error('b: no space'),
        hosts: [
          { hostname: 'a', status: 'changed', changed: true, error: '', data: mixed.results[0] },
          { hostname: 'b', status: 'failed', changed: false, error: 'no space', data: mixed.results[1] },
        ],
      },
    ],
    [
      'a mapping that excuses a failure',
      collectionResult(mixed, ({ hostname }) => ({ changed: false, error: '', data: hostname })),
      { status: 'unchanged', hosts: [{ data: 'a' }, { data: 'b' }] },
    ],
    [
      'a mapping that finds a failure',
      collectionResult(reply(host('a', 'ok')), () => ({ error: 'disk full' })),
      { status: 'failed', error: new Error('a: disk full') },
    ],
  ])('reads a task that returns %s', async (_, value, expected) => {
    const plan = newPlan();
    plan.task('t', () => value);
    expect((await plan.run()).tasks).toMatchObject([{ name: 't', attempts: 1, ...expected }]);
  });
});

describe('guards', () => {
  it.each([
    ['onlyIfChanged', change, 'unchanged', undefined],
    ['onlyIfChanged', idle, 'skipped', 'no dependency changed'],
    ['onlyIfChanged', fail, 'skipped', 'no dependency changed'],
    ['onlyIfFailed', fail, 'unchanged', undefined],
    ['onlyIfFailed', change, 'skipped', 'no dependency failed'],
  ])('%s after %o ends %s', async (guard, first, status, reason) => {
    const plan = newPlan({ onError: 'continue' });
    const task = plan.task('second', idle).dependsOn(plan.task('first', first))[guard]();
    const result = (await plan.run()).results.get(task);
    expect([result.status, result.reason]).toEqual([status, reason]);
  });

  it('needs all guards to hold, and still runs the dependents of a task that they skip', async () => {
    const plan = newPlan();
    const a = plan.task('a', fail).when(() => true);
    a.when(async () => false, 'not today');
    plan.task('b', change).dependsOn(a);
    expect((await plan.run()).tasks).toMatchObject([{ status: 'skipped', reason: 'not today' }, { status: 'changed' }]);
  });

  it('fails the task whose guard throws', async () => {
    const plan = newPlan();
    plan.task('a', idle).when(fail);
    expect((await plan.run()).tasks).toMatchObject([{ status: 'failed', attempts: 0, error: new Error('boom') }]);
  });
});

describe('error strategies', () => {
  const untilStopped = ({ signal }) => aborted(signal).then(() => signal.throwIfAborted());

  it('stops all by default, and cancels what is running', async () => {
    const plan = newPlan();
    const slow = plan.task('slow', untilStopped).onError({ retry: 5 });
    plan.task('recover', idle).dependsOn(plan.task('bad', fail), slow).onlyIfFailed();
    expect((await plan.run()).tasks).toMatchObject([
      { name: 'slow', status: 'failed', attempts: 1, error: { message: 'cancelled: bad failed' } },
      { name: 'bad', status: 'failed', error: { message: 'boom' } },
      { name: 'recover', status: 'skipped', reason: 'bad failed' },
    ]);
  });

  it('under continue skips only what is behind the failure, and what follows a recovery runs', async () => {
    const plan = newPlan();
    const bad = plan.task('bad', fail).onError('continue');
    plan.task('grandchild', change).dependsOn(plan.task('child', change).dependsOn(bad));
    plan.task('behind a guard', change).dependsOn(plan.task('guarded', change).dependsOn(bad).onlyIfChanged());
    plan.task('after recovery', change).dependsOn(plan.task('recover', change).dependsOn(bad).onlyIfFailed());
    plan.task('other', change).dependsOn(plan.task('unrelated', idle));
    const report = await plan.run();
    expect(statuses(report)).toEqual({
      ...{ bad: 'failed', child: 'skipped', grandchild: 'skipped', guarded: 'skipped', 'behind a guard': 'skipped' },
      ...{ recover: 'changed', 'after recovery': 'changed', unrelated: 'unchanged', other: 'changed' },
    });
    expect(report.results.get('grandchild').reason).toBe('bad failed');
    expect(report.ok).toBe(false);
  });

  it.each([
    [{ retry: 4 }, [0, 0, 0, 0, 0]],
    [{ retry: 4, backoff: { initialMs: 100, maxMs: 500 } }, [0, 100, 300, 700, 1200]],
  ])('with %j tries at %j ms', async (onError, expected) => {
    vi.useFakeTimers({ now: 0 });
    const plan = newPlan({ onError });
    const times: number[] = [];
    plan.task('a', () => times.push(Date.now()) && fail());
    const [report] = await Promise.all([plan.run(), vi.runAllTimersAsync()]);
    expect(times).toEqual(expected);
    expect(report.tasks).toMatchObject([{ status: 'failed', attempts: 5 }]);
  });

  it.each([
    [undefined, { retry: 1 }, 'skipped'],
    ['continue', { retry: 1 }, 'changed'],
    [undefined, { retry: 1, otherwise: 'continue' }, 'changed'],
    ['continue', 'stop', 'skipped'],
  ])('in a plan with %j, after a task with %j, an unrelated one ends %s', async (onError, own, status) => {
    const plan = newPlan({ onError });
    plan.task('bad', fail).onError(own);
    plan.task('later', change).dependsOn(plan.task('first', idle));
    expect(statuses(await plan.run()).later).toBe(status);
  });

  it('remembers the hosts that a failed try changed', async () => {
    const plan = newPlan({ onError: { retry: 3 } });
    const tries = [
      reply(host('a', 'ok', true), host('b', 'failed', false, 'busy')),
      reply(host('a', 'ok'), host('b', 'ok')),
    ];
    plan.task('t', () => tries.shift());
    expect((await plan.run()).tasks).toMatchObject([
      { status: 'changed', attempts: 2, hosts: [{ status: 'changed', changed: true }, { status: 'unchanged' }] },
    ]);
  });

  it("ends a backoff at the caller's signal", async () => {
    const stop = new AbortController();
    const plan = newPlan({ hooks: { onRetry: () => void setTimeout(() => stop.abort()) } });
    const flaky = plan.task('flaky', fail).onError({ retry: 1, backoff: { initialMs: 1e9, maxMs: 1e9 } });
    plan.task('next', idle).dependsOn(flaky);
    expect(await plan.run({ signal: stop.signal })).toMatchObject({
      ok: false,
      tasks: [{ attempts: 1 }, { status: 'skipped', reason: 'the run was cancelled' }],
    });
  });

  it('stops what is running when a hook throws, and rejects', async () => {
    const plan = newPlan({ hooks: { afterTask: (task) => task.name === 'quick' && fail() } });
    plan.task('slow', untilStopped);
    plan.task('quick', idle);
    await expect(plan.run()).rejects.toThrow('boom');
  });
});

it('calls the hooks in order', async () => {
  const calls: string[] = [];
  const plan = newPlan({
    hooks: {
      beforePlan: (levels) => calls.push(`plan of ${levels.length}`),
      afterPlan: (report) => calls.push(`ok ${report.ok}`),
      beforeLevel: (level, tasks) => calls.push(`level ${level} ${tasks[0].name}`),
      afterLevel: (level, results) => calls.push(`/level ${level} ${results[0].status}`),
      beforeTask: (task) => calls.push(task.name),
      afterTask: (task, result) => calls.push(`/${task.name} ${result.status}`),
      onRetry: (task, attempt, error) => calls.push(`retry ${task.name} ${attempt} ${error.message}`),
      onSkip: (task, reason) => calls.push(`skip ${task.name}: ${reason}`),
    },
  });
  const a = plan.task('a', vi.fn().mockImplementationOnce(fail)).onError({ retry: 1 });
  plan.task('b', idle).dependsOn(a).onlyIfChanged();
  await plan.run();
  expect(calls).toEqual([
    ...['plan of 2', 'level 1 a', 'a', 'retry a 1 boom', '/a unchanged', '/level 1 unchanged'],
    ...['level 2 b', 'skip b: no dependency changed', '/b skipped', '/level 2 skipped', 'ok true'],
  ]);
});
