// One command of the catalog: its flags, and what it does with them.
import { type Command, Option } from 'commander';
import { type Description, runsOnHosts } from '../catalog/description.ts';
import type { JobView } from '../catalog/endpoints/job.ts';
import { manifest } from '../catalog/manifest.ts';
import { UsageError } from '../config/setting.ts';
import type { Client } from '../sdk/index.ts';
import { plural } from '../text/phrases.ts';
import { harmless } from '../text/terminal.ts';
import { addExample, JOB_HEADING } from './arguments.ts';
import type { Variant } from './catalog-commands.ts';
import type { Define } from './command-list.ts';
import { withClient } from './connect.ts';
import { EXIT } from './failure.ts';
import { flagsOf, givenFor, optionsOf, readFields } from './field-flags.ts';
import { followJob, runJob } from './job-run.ts';
import { renderJob } from './job-view.ts';
import { note, print, printJson, writeAll } from './output.ts';
import { wantsJson } from './settings.ts';
import { renderTables } from './tables.ts';

const JOB_FLAGS = flagsOf(manifest.jobOptions);

function targetOption({ kind, runsProgram }: Description): Option {
  const fallback = kind === 'change' && !runsProgram ? 'required when several hosts are known' : 'default: _any';
  return new Option('-T, --target <target>', `Hosts: _any, _all, a name, a pattern or key:value labels (${fallback})`);
}

function ownOptions({ description, flags, when, summary }: Variant): Option[] {
  const options = flagsOf(description.fields, flags).flatMap(optionsOf);
  if (when) options.push(new Option(`--${when}`, summary ?? description.summary));
  if (description.format === 'items')
    options.push(new Option('--output <file>', 'Write the JSON Lines to this file. Default: stdout'));
  if (description.runsProgram) {
    options.push(
      new Option('--stdout', "Print only the program's stdout, and exit with its code"),
      new Option('--stderr', "Print only the program's stderr, and exit with its code"),
      new Option('--follow', 'Print output as it is written, each line after its hostname'),
    );
  }
  const onHosts = runsOnHosts(description);
  const shared = onHosts ? [targetOption(description), ...JOB_FLAGS.flatMap(optionsOf)] : [];
  if (onHosts || JOB_FLAGS.every(({ field }) => description.fields.some(({ name }) => name === field.name))) {
    shared.push(
      new Option('--idempotency-key <text>', 'A repeat with the same key gives the first job, and starts no other'),
    );
  }
  return [...options, ...shared.map((option) => option.helpGroup(JOB_HEADING))];
}

async function showReply(
  client: Client,
  command: Command,
  { description, tables }: Variant,
  input: object,
): Promise<void> {
  const reply = await client.call(description.name, input, { idempotency_key: command.opts().idempotencyKey });
  if (wantsJson(command)) return printJson(reply);
  if (description.name === 'job.get') return print(await renderJob(tables, reply as JobView));
  const { message, items, total_items: total } = reply;
  const isMessage = tables.every(({ columns }) => columns.join() === 'message');
  const text = isMessage && typeof message === 'string' ? harmless(message) : await renderTables(tables, reply);
  if (text) print(text);
  else note(description.method === 'GET' ? 'There are none.' : 'Done.');
  if (Array.isArray(items) && Number(total) > items.length)
    note(`Showing ${items.length} of ${total}. --limit and --offset show others.`);
}

async function exportFeed(items: AsyncIterable<unknown>, command: Command): Promise<void> {
  const { output = '-' } = command.opts<{ output?: string }>();
  let count = 0;
  async function* lines(): AsyncGenerator<string> {
    for await (const item of items) {
      count += 1;
      yield `${JSON.stringify(item)}\n`;
    }
  }
  if (output === '-') return writeAll(process.stdout, lines());
  // Left to itself a signal would end the program without removing the unfinished file.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(EXIT.interrupted));
  await (await import('./local-files.ts')).saveWhole(output, lines());
  note(`Wrote ${plural(count, 'line')} to ${output}.`);
}

async function perform(command: Command, variant: Variant): Promise<void> {
  const { description } = variant;
  const options = runsOnHosts(description) ? await readFields(command, JOB_FLAGS) : undefined;
  const input = await readFields(command, flagsOf(description.fields, variant.flags));
  await withClient(command, (client) => {
    if (options) return runJob(client, command, variant, input, options);
    if (description.kind === 'endpoint') return showReply(client, command, variant, input);
    if (description.name === 'job.events') return followJob(client, command, String(input.id));
    return exportFeed(client.feed(description.name, input), command);
  });
}

export function defineFor(usual: Variant, others: Variant[]): Define {
  return (command) => {
    const options = new Map([...others, usual].flatMap(ownOptions).map((option) => [option.name(), option]));
    for (const option of options.values()) command.addOption(option);
    if (usual.example) addExample(command, usual.example);
    command.action(() => {
      const variant = others.find(({ when }) => when && givenFor(command, when)) ?? usual;
      const allowed = ownOptions(variant).map((option) => option.name());
      const stray = [...options.keys()].find((name) => givenFor(command, name) && !allowed.includes(name));
      if (stray)
        throw new UsageError(
          `--${stray} ${variant.when ? `cannot be used with --${variant.when}` : 'has no effect here'}`,
        );
      return perform(command, variant);
    });
  };
}
