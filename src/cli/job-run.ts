// Runs or follows a job, and shows it from start to end.
import type { Command } from 'commander';
import { UsageError } from '../config/setting.ts';
import { collect } from '../sdk/follow.ts';
import type { AnyResult, Client, JobEvent, JobOptions, JobReply } from '../sdk/index.ts';
import { harmless } from '../text/terminal.ts';
import type { Variant } from './catalog-commands.ts';
import { EXIT } from './failure.ts';
import { HostOutput, type StreamName } from './host-output.ts';
import { type ResultView, renderResults, summaryOf, viewOf } from './job-results.ts';
import { colorsOf, note, print, printJson } from './output.ts';
import { Progress } from './progress.ts';
import { wantsJson } from './settings.ts';

type Reply = JobReply<AnyResult>;
type Listener = (event: JobEvent) => void;

const BOTH: StreamName[] = ['stdout', 'stderr'];

function nextSteps(id: string): string {
  return ['follow', 'cancel'].map((verb) => `  osapi client job ${verb} --job-id ${id}`).join('\n');
}

/** Shows progress, and any live output, until the job has ended. */
async function watch(run: (onEvent: Listener) => Promise<Reply>, live?: HostOutput): Promise<Reply> {
  const progress = new Progress();
  let id: string | undefined;
  const interrupt = (): void => {
    progress.stop();
    note(
      id
        ? `\nThe job goes on. To follow or cancel it:\n${nextSteps(id)}`
        : '\nIf the job was submitted it goes on: see osapi client job list',
    );
    process.exit(EXIT.interrupted);
  };
  process.once('SIGINT', interrupt);
  try {
    return await run((event) => {
      if (event.type === 'job') id = event.job_id;
      progress.take(event);
      if (live) progress.above(() => live.take(event));
    });
  } finally {
    progress.stop();
    process.off('SIGINT', interrupt);
  }
}

function exitCodeOf(results: AnyResult[], isRemote: boolean): number {
  const codeOf = ({ status, exit_code: code }: AnyResult): number => {
    if (isRemote && typeof code === 'number' && code > 0) return Math.min(255, code);
    return status === 'failed' ? EXIT.failed : 0;
  };
  return results.reduce((highest, result) => Math.max(highest, codeOf(result)), 0);
}

async function showResults(reply: Reply, view: ResultView): Promise<void> {
  print(await renderResults(reply.results, view));
  const summary = summaryOf(reply, view, colorsOf(process.stderr));
  if (summary) note(`\n${summary}`);
}

/** With `--stdout` or `--stderr` there are no tables, so why a host did not run the program is said on stderr. */
function noteSilentHosts(results: AnyResult[]): void {
  const silent = results.filter(({ status, exit_code }) => status !== 'ok' && exit_code === undefined);
  for (const { hostname, status, error } of silent) note(harmless(`${hostname} ${status}: ${error}`));
  for (const { hostname, truncated } of results)
    if (truncated) note(harmless(`${hostname}: the output was cut at its limit`));
}

export async function runJob(
  client: Client,
  command: Command,
  variant: Variant,
  input: object,
  jobOptions: JobOptions,
): Promise<void> {
  const { description, tables } = variant;
  const flags = command.opts();
  const json = wantsJson(command);
  // Where several hosts are known the server refuses `_only`, and a change does not land on a random one.
  const target: string = flags.target ?? (description.kind === 'change' && !description.runsProgram ? '_only' : '_any');
  const options = { ...jobOptions, idempotency_key: flags.idempotencyKey };
  const raw = description.runsProgram && !options.dry_run ? BOTH.filter((name) => flags[name]) : [];
  const follows = Boolean(description.runsProgram && flags.follow);

  if (options.async || options.queue_for !== undefined) {
    if (raw.length || follows)
      throw new UsageError('--async and --queue-for do not wait, so there is no output to print');
    const reply = await client.run(description.name, target, input, options);
    if (json) return printJson(reply);
    print(reply.job_id);
    return note(`The job is submitted. To follow or cancel it:\n${nextSteps(reply.job_id)}`);
  }

  const live = follows ? new HostOutput(raw.length ? raw : BOTH, { prefixed: true, toStderr: json }) : undefined;
  // The body that --json prints is the API's own, and not one put together from events.
  const reply = await watch(
    (onEvent) => client.run(description.name, target, input, json && !live ? options : { ...options, onEvent }),
    live,
  );
  process.exitCode = exitCodeOf(reply.results, raw.length > 0);
  if (json) return printJson(reply);
  if (follows && !raw.length) note('');
  if (!raw.length) return showResults(reply, { description, tables, isDryRun: options.dry_run, omitsOutput: follows });
  const output = new HostOutput(raw, { prefixed: reply.results.length > 1 });
  if (!live) for (const result of reply.results) output.finish(result.hostname, result);
  noteSilentHosts(reply.results);
}

export async function followJob(client: Client, command: Command, id: string): Promise<void> {
  const json = wantsJson(command);
  let operation = '';
  const reply = await watch(
    (onEvent) =>
      collect(client.job.events({ id }), (event) => {
        if (event.type === 'job') operation = event.operation;
        if (json) print(JSON.stringify(event));
        if (!json || event.type === 'job') onEvent(event);
      }),
    new HostOutput(BOTH, { prefixed: true }),
  );
  process.exitCode = exitCodeOf(reply.results, false);
  if (json) return;
  const view = viewOf(operation);
  // Events do not say whether it was a dry run, and a submitter may follow a job that they may not read.
  const job = view.description?.kind === 'change' ? await client.job.get({ id }).catch(() => undefined) : undefined;
  await showResults(reply, { ...view, isDryRun: job?.options.dry_run, omitsOutput: true });
}
