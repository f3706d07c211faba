import { spawnSync } from 'node:child_process';
import { afterEach, expect, it, vi } from 'vitest';
import { validate } from '../../catalog/validate.ts';
import { OUTPUT_LIMIT } from '../../host/run.ts';
import { commandOperations } from './operations.ts';
import { commandProvider } from './provider.ts';

async function run(verb, input, context = {}) {
  const valid = validate(commandOperations.command[verb], input);
  const { steps } = await commandProvider.command[verb](valid, { signal: new AbortController().signal, ...context });
  return steps[0].run();
}

const failure = (verb, input, context?) => run(verb, input, context).then(expect.unreachable, (error) => error);

afterEach(() => vi.unstubAllEnvs());

it('gives exec its arguments with no shell in between', async () => {
  const args = ['$HOME', '; echo no', '*', '', 'two\nlines'];
  expect((await run('exec', { command: 'printf', args: ['[%s]', ...args] })).stdout).toBe(`[${args.join('][')}]`);
});

it('runs a script with /bin/sh, even one that starts with a dash', async () => {
  expect(await run('shell', { command: '-x 2>/dev/null; echo $0 | tr a-z A-Z' })).toMatchObject({
    stdout: '/BIN/SH\n',
    exit_code: 0,
  });
});

it.each([
  [undefined, '/\n'],
  ['/usr', '/usr\n'],
  ['usr', '/usr\n'],
])('takes the working folder %s from the root', async (cwd, stdout) => {
  expect(await run('exec', { command: 'pwd', cwd })).toMatchObject({ stdout });
});

it("keeps the agent's own variables to itself", async () => {
  vi.stubEnv('OSAPI_AGENT_NATS_AUTH_PASSWORD', 'secret');
  vi.stubEnv('OTHER', 'passed');
  expect((await run('shell', { command: 'echo "[$OSAPI_AGENT_NATS_AUTH_PASSWORD][$OTHER]"' })).stdout).toBe(
    '[][passed]\n',
  );
});

it('fails on a non-zero exit, and keeps the output', async () => {
  expect(await failure('shell', { command: 'echo out; echo err >&2; exit 7' })).toMatchObject({
    message: 'the command exited with code 7',
    result: { stdout: 'out\n', stderr: 'err\n', exit_code: 7 },
  });
});

it('ends the whole process group at the time limit, and returns the output so far', async () => {
  const { message, result } = await failure('shell', { command: 'sleep 100 & echo $!; sleep 100', timeout: 2 });
  expect(message).toBe('the command timed out after 2s and was ended');
  expect(result).toMatchObject({ stdout: expect.stringMatching(/^\d+\n$/), exit_code: 143 });
  const state = () => spawnSync('ps', ['-o', 'stat=', '-p', result.stdout.trim()], { encoding: 'utf8' }).stdout;
  await expect.poll(state, { timeout: 10_000 }).toMatch(/^(Z|$)/);
});

it('streams output, and says why it was cut short', async () => {
  const stop = new AbortController();
  const context = { signal: stop.signal, output: (stream, text) => stop.abort(new Error(`${stream} said ${text}`)) };
  expect(await failure('shell', { command: 'printf hello; sleep 100' }, context)).toMatchObject({
    message: 'stdout said hello',
    result: { stdout: 'hello' },
  });
});

it.each([
  [3_000_000, 3_000_000, undefined],
  [OUTPUT_LIMIT + 1, OUTPUT_LIMIT, true],
])('of %d bytes of output keeps %d', async (bytes, kept, marked) => {
  const { stdout, truncated } = await run('shell', { command: `yes | head -c ${bytes}` });
  expect([stdout === 'y\n'.repeat(kept / 2), truncated]).toEqual([true, marked]);
});

it.each([
  [{ command: 'no-such-program' }, 'the program "no-such-program" was not found'],
  [{ command: '/etc/passwd' }, 'the program "/etc/passwd" may not be run: permission denied'],
  [{ command: 'true', args: ['x'.repeat(3_000_000)] }, 'more text than the kernel allows'],
  [{ command: 'true', cwd: '/no/such' }, 'the working folder "/no/such" does not exist'],
  [{ command: 'true', cwd: '/bin/sh' }, 'the working folder "/bin/sh" is not a folder'],
  [{ command: 'true', args: ['a\0b'] }, 'args[0] must not contain a NUL character'],
])('names what keeps a program from starting (%#)', async (input, message) => {
  await expect(run('exec', input)).rejects.toThrow(message);
});
