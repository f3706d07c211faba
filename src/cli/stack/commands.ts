// `osapi client stack …`. The catalog gives `list` and `delete`.
import { dirname, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { UsageError } from '../../config/setting.ts';
import type { Client } from '../../sdk/index.ts';
import {
  applyStack,
  checkSavable,
  checkStack,
  InvalidStack,
  readStack,
  type Sources,
  type Stack,
  type StackReport,
  saveStack,
  withoutSecrets,
  writeStack,
} from '../../stack/index.ts';
import { plural } from '../../text/phrases.ts';
import { harmless } from '../../text/terminal.ts';
import type { Define } from '../command-list.ts';
import { withClient } from '../connect.ts';
import { EXIT } from '../failure.ts';
import { openUpload } from '../local-files.ts';
import { note, print, printJson, write } from '../output.ts';
import { wantsJson } from '../settings.ts';
import { RunDisplay } from './display.ts';

const EXIT_DRIFT = 4;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

type Loaded = { stack: Stack; sources?: Sources };

const fileOption = (): Option => new Option('--file <file>', 'Stack file, or - for standard input');
const nameOption = (): Option => new Option('--name <name>', 'Saved stack');

async function bytesOf(path: string): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await (await openUpload(path)).arrayBuffer());
}

/** A mistake in the stack is wrong usage: nothing has run. */
function refusing(command: Command): (cause: unknown) => never {
  return (cause) => {
    if (!(cause instanceof InvalidStack)) throw cause;
    if (wantsJson(command)) printJson({ error: cause.message, problems: cause.problems });
    const { length } = cause.problems;
    throw new UsageError(length > 1 ? `the stack has ${length} mistakes\n${cause.message}` : cause.message, { cause });
  };
}

async function readStackFile(command: Command, check = checkStack): Promise<Loaded> {
  const file: string = command.opts().file;
  const readSource = (source: string): ReturnType<typeof bytesOf> => bytesOf(resolve(dirname(file), source));
  const options = { file: file === '-' ? 'stdin' : file, readSource, check };
  return readStack(await bytesOf(file), options).catch(refusing(command));
}

/** The first Ctrl-C cancels the jobs and waits for their results. A second one ends the program as usual. */
async function runShown(
  client: Client,
  command: Command,
  { stack, sources }: Loaded,
  dry_run: boolean,
): Promise<StackReport> {
  const display = wantsJson(command) ? undefined : new RunDisplay();
  const interrupt = new AbortController();
  const cancel = (): void => {
    for (const name of SIGNALS) process.off(name, cancel);
    display?.clear();
    note('Cancelling the running jobs. Press Ctrl-C again to leave without their results.');
    process.exitCode = EXIT.interrupted;
    interrupt.abort();
  };
  for (const name of SIGNALS) process.on(name, cancel);
  try {
    const report = await applyStack(client, stack, {
      dry_run,
      sources,
      signal: interrupt.signal,
      onProgress: (report, block, host) => display?.take(report, block, host),
    });
    if (display) await display.finish(report);
    else printJson(report);
    if (!report.ok) process.exitCode ??= EXIT.failed;
    return report;
  } finally {
    for (const name of SIGNALS) process.off(name, cancel);
    display?.clear();
  }
}

async function run(command: Command, dryRun: boolean): Promise<StackReport> {
  const { file, name, target, osapiFile } = command.optsWithGlobals();
  if ((file === undefined) === (name === undefined)) {
    const hint = osapiFile && file === undefined ? ' (-f names the configuration file, not a stack)' : '';
    throw new UsageError(`give either --file or --name${hint}`);
  }
  const fromFile = file === undefined ? undefined : await readStackFile(command);
  return withClient(command, async (client) => {
    const loaded: Loaded = fromFile ?? (await client.stack.get({ name }));
    const stack = { ...loaded.stack, target: target ?? loaded.stack.target };
    return runShown(client, command, { ...loaded, stack }, dryRun).catch(refusing(command));
  });
}

function running(command: Command): Command {
  return command
    .addOption(fileOption())
    .addOption(nameOption())
    .option('-T, --target <target>', "Hosts, in place of the stack's. A block's own target stays");
}

export const apply: Define = (command) => {
  running(command)
    .option('--dry-run', 'Report what would change, and touch no host')
    .action(async ({ dryRun }) => void (await run(command, dryRun === true)));
};

export const check: Define = (command) => {
  running(command).action(async () => {
    const { ok, changed } = await run(command, true);
    if (ok && changed) process.exitCode = EXIT_DRIFT;
  });
};

export const validate: Define = (command) => {
  command.addOption(fileOption().makeOptionMandatory()).action(async () => {
    const { stack } = await readStackFile(command);
    if (wantsJson(command)) printJson({ stack: withoutSecrets(stack) });
    else print(`The stack ${stack.name} is valid, with ${plural(stack.blocks.length, 'block')}.`);
  });
};

export const save: Define = (command) => {
  command.addOption(fileOption().makeOptionMandatory()).action(async () => {
    const { stack, sources } = await readStackFile(command, checkSavable);
    const reply = await withClient(command, (client) => saveStack(client, stack, sources).catch(refusing(command)));
    if (wantsJson(command)) printJson(reply);
    else print(`The stack ${reply.name} ${reply.changed ? 'is saved' : 'was saved already, with the same content'}.`);
  });
};

export const get: Define = (command) => {
  command.addOption(nameOption().makeOptionMandatory()).action(async ({ name }) => {
    const reply = await withClient(command, (client) => client.stack.get({ name }));
    if (wantsJson(command)) printJson(reply);
    else write(process.stdout, (process.stdout.isTTY ? harmless : String)(writeStack(reply.stack)));
  });
};
