// docs/reference/cli.md, from the same commands that the program runs.
import type { Command, Option } from 'commander';
import { examples, GLOBAL_HEADING, JOB_HEADING } from '../../src/cli/arguments.ts';
import { allCommands, visibleOptions } from '../../src/cli/program.ts';
import { code, linkTo, page, prose, table } from './markdown.ts';

function optionsUnder(command: Command, heading: string | undefined): Option[] {
  return visibleOptions(command).filter(({ helpGroupHeading }) => helpGroupHeading === heading);
}

function optionTable(options: Option[]): string {
  const rows = options.map(({ flags, description, defaultValue }) => [
    code(flags),
    prose(defaultValue === undefined ? description : `${description} (default: ${defaultValue})`),
  ]);
  return table(['Flag', 'Meaning'], rows);
}

function sectionOf(command: Command): (string | undefined)[] {
  const shared = optionsUnder(command, JOB_HEADING);
  const isJob = shared.some(({ long }) => long === '--target');
  const example = examples.get(command);
  const positional = command.registeredArguments.map((argument) => [
    code(`<${argument.name()}>`),
    prose(command.createHelp().argumentDescription(argument)),
  ]);
  return [
    `## ${command.name()}`,
    `${prose(command.description())}.${isJob ? ` Takes the ${linkTo('Job options', 'job options')}.` : ''}`,
    table(['Argument', 'Meaning'], positional),
    optionTable([...optionsUnder(command, undefined), ...(isJob ? [] : shared)]),
    example && `\`\`\`sh\n${command.name()} ${example}\n\`\`\``,
  ];
}

export async function cliPage(): Promise<string> {
  const leaves = (await allCommands()).filter(({ branch }) => branch.command);
  const byGroup = new Map<string, string[]>();
  for (const { branch, command } of leaves) {
    const group = ['osapi', ...branch.words.slice(0, -1)].join(' ');
    byGroup.set(group, [...(byGroup.get(group) ?? []), linkTo(command.name(), branch.words.at(-1))]);
  }
  const commands = leaves.map(({ command }) => command);
  const sample = commands.find((command) => command.name() === 'osapi client node status') as Command;
  return page('CLI reference', [
    'Every command and flag. [The CLI](../cli.md) explains lists, targets, output and exit codes.',
    table(
      ['Group', 'Commands'],
      [...byGroup].map(([group, links]) => [code(group), links.join(', ')]),
    ),
    '## Global options',
    'Every command takes these, anywhere on the line. Only `osapi client` takes `--url`.',
    optionTable(optionsUnder(sample, GLOBAL_HEADING)),
    '## Job options',
    'While several hosts are known, a change other than a command needs `--target`.',
    optionTable(optionsUnder(sample, JOB_HEADING)),
    ...commands.flatMap(sectionOf),
  ]);
}
