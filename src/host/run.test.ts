import { spawnSync } from 'node:child_process';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Unsupported } from './errors.ts';
import { runProgram, ToolFailed, tool, tryTool } from './run.ts';

const sh = (script, options?) => runProgram('/bin/sh', ['-c', script], options);
const isAlive = (pid) => /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout);

afterEach(() => vi.unstubAllEnvs());

describe('a program', () => {
  it.each([
    ['echo out; echo err >&2; exit 3', {}, { stdout: 'out\n', stderr: 'err\n', exitCode: 3 }],
    ['kill -KILL $$', {}, { exitCode: 137 }],
    ['cat', {}, {}],
    ['cat', { input: 'given' }, { stdout: 'given' }],
    ['true', { input: 'x'.repeat(1e6) }, {}],
    ["printf '\\303'; sleep 0.05; printf '\\251'", {}, { stdout: 'é' }],
    ['printf abcd', { outputLimit: 4 }, { stdout: 'abcd' }],
    ['printf abcé; echo e >&2', { outputLimit: 4 }, { stdout: 'abc', stderr: 'e\n', truncated: true }],
  ])('reports how `%s` ended', async (script, options, finished) => {
    expect(await sh(script, options)).toEqual({ stdout: '', stderr: '', exitCode: 0, truncated: false, ...finished });
  });

  it('is ended with its whole group, even when they ignore SIGTERM', async () => {
    const stop = new AbortController();
    const finished = await sh('trap "" TERM; sleep 100 & echo $!; wait', {
      signal: stop.signal,
      onOutput: () => stop.abort(),
    });
    expect(finished).toMatchObject({ stopped: 'aborted', exitCode: 137 });
    await expect.poll(() => isAlive(finished.stdout.trim()), { timeout: 10_000 }).toBe(false);
  });

  it('may leave a daemon behind, which holds nothing up', async () => {
    const pid = (await sh('sleep 100 & echo $!')).stdout.trim();
    expect(isAlive(pid)).toBe(true);
    process.kill(Number(pid));
  });

  it('does not start once the job is cancelled', async () => {
    await expect(sh('true', { signal: AbortSignal.abort(new Error('cancelled')) })).rejects.toThrow('cancelled');
  });
});

describe('a tool', () => {
  it('runs in the C locale, and is found without a PATH', async () => {
    vi.stubEnv('LC_ALL', 'de_DE.UTF-8');
    vi.stubEnv('PATH', '');
    expect(await tool('printenv', ['LC_ALL'])).toBe('C\n');
  });

  it('fails in its own words', async () => {
    const error = await tool('sh', ['-c', 'echo noise; echo why >&2; exit 2']).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ToolFailed);
    expect(error.message).toBe('sh exited with code 2: why');
  });

  it('is unsupported when it is missing', async () => {
    await expect(tryTool('no-such-tool', [])).rejects.toThrow(Unsupported);
  });

  it('never gives part of its output as the whole', async () => {
    await expect(tool('echo', ['too long'], { outputLimit: 3 })).rejects.toThrow('more than can be read');
    await expect(tryTool('sleep', ['100'], { timeoutMs: 50 })).rejects.toThrow('within its time limit');
  });
});
