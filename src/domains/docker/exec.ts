// Runs a program inside a container, with bounded output and a time limit.
import { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { StringDecoder } from 'node:string_decoder';
import type Docker from 'dockerode';
import { aborted, pause, within } from '../../async/timing.ts';
import type { ParsedInputOf, ResultOf } from '../../catalog/definition.ts';
import { FailedWithResult } from '../../host/errors.ts';
import { readText } from '../../host/platform.ts';
import type { JobContext } from '../../host/provider.ts';
import { OUTPUT_LIMIT, type OutputStream } from '../../host/run.ts';
import { messageOf } from '../../text/phrases.ts';
import { cannot, connect } from './engine.ts';
import type { dockerOperations } from './operations.ts';

type Definition = typeof dockerOperations.docker.exec;
type Result = ResultOf<Definition>;

/** How long the connection outlasts the time limit, so that the program can still be ended. */
const GRACE_MS = 20_000;

function collector(stream: OutputStream, result: Omit<Result, 'exit_code'>, context: JobContext): Writable {
  const decoder = new StringDecoder();
  let room = OUTPUT_LIMIT;
  return new Writable({
    write(chunk: Buffer, _encoding, done) {
      if (chunk.length > room) result.truncated = true;
      const text = decoder.write(chunk.subarray(0, room));
      room = Math.max(0, room - chunk.length);
      result[stream] += text;
      if (text) context.output(stream, text);
      done();
    },
  });
}

/** The engine cannot end an exec, so this signals its process group from the host. Says whether it could. */
async function kill({ Pid, ContainerID }: Docker.ExecInspectInfo): Promise<boolean> {
  try {
    // To an agent in another pid namespace, the number would mean another process.
    return (
      Pid > 1 &&
      Boolean((await readText(`/proc/${Pid}/cgroup`))?.includes(ContainerID)) &&
      process.kill(-Pid, 'SIGKILL')
    );
  } catch {
    return false;
  }
}

/** The output can end before the engine has the exit code. */
async function exitOf(exec: Docker.Exec): Promise<Docker.ExecInspectInfo> {
  for (;;) {
    const state = await exec.inspect();
    if (!state.Running) return state;
    await pause(50);
  }
}

export async function execute(id: string, input: ParsedInputOf<Definition>, context: JobContext): Promise<Result> {
  const { command, env, working_dir, timeout } = input;
  const failed = cannot(`run ${command[0]} in container ${input.id}`);
  const docker = await connect(AbortSignal.timeout(timeout * 1000 + GRACE_MS));
  const settings = { Cmd: command, Env: env, WorkingDir: working_dir, AttachStdout: true, AttachStderr: true };
  const exec = await docker.getContainer(id).exec(settings).catch(failed);
  context.signal.throwIfAborted();
  const stream = await exec.start({}).catch(failed);
  const output: Omit<Result, 'exit_code'> = { stdout: '', stderr: '' };
  docker.modem.demuxStream(stream, collector('stdout', output, context), collector('stderr', output, context));

  const exit = finished(stream).then(() => exitOf(exec));
  try {
    const state = await within(timeout * 1000, Promise.race([exit, aborted(context.signal)]));
    if (!state) {
      const why = context.signal.aborted ? messageOf(context.signal.reason) : `the command timed out after ${timeout}s`;
      const ended = await kill(await exec.inspect());
      throw new FailedWithResult(`${why} and ${ended ? 'was ended' : 'may still be running'}`, {
        ...output,
        exit_code: ended ? 137 : -1,
      });
    }
    const result = { ...output, exit_code: state.ExitCode ?? -1 };
    // For a program that never started, the engine sends its own complaint as the output.
    if (!state.Pid) {
      const complaint = (output.stdout + output.stderr).trim();
      throw new FailedWithResult(`the command could not be started: ${complaint}`, {
        ...result,
        stdout: '',
        stderr: '',
      });
    }
    if (result.exit_code) throw new FailedWithResult(`the command exited with code ${result.exit_code}`, result);
    return result;
  } finally {
    stream.destroy();
  }
}
