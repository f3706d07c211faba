// Finds the chosen command, builds only that one for commander, and runs it.
import { Command, Option } from 'commander';
import { addNegations, GLOBAL_HEADING, normalize } from './arguments.ts';
import { catalogCommands } from './catalog-commands.ts';
import { HAND_WRITTEN } from './command-list.ts';
import { EXIT } from './failure.ts';
import { write } from './output.ts';
import { type Branch, choose, summaryOf, treeOf, unknownWord, visibleChildren } from './tree.ts';

const VALUED_ANYWHERE = new Set(['-f', '--osapi-file', '--url', '-T', '--target', '-p', '--port']);
const REVOKE = 'token revoke';

export function commandTree(): Branch {
  const calls = catalogCommands();
  // It needs the controller, but people look for it beside `token generate`.
  const revoke = calls.filter(({ words }) => words === `client ${REVOKE}`).map((each) => ({ ...each, words: REVOKE }));
  return treeOf([...calls, ...revoke, ...HAND_WRITTEN]);
}

function globalOptions({ words }: Branch): Option[] {
  return [
    ...(words[0] === 'client' || words.join(' ') === REVOKE
      ? [new Option('--url <url>', "The controller's address. Default: the local one")]
      : []),
    new Option('-f, --osapi-file <file>', 'Configuration file. Default: /etc/osapi/osapi.yaml'),
    new Option('-j, --json', 'Print JSON'),
    new Option('-d, --debug', 'Log in detail'),
  ];
}

/** A group comes with its commands' names, for its help. */
export async function commandOf(branch: Branch): Promise<Command> {
  const command = new Command(['osapi', ...branch.words].join(' '))
    .description(branch.command || branch.words.length < 3 ? summaryOf(branch) : '')
    .helpCommand(false)
    .allowExcessArguments(false)
    .exitOverride()
    .configureOutput({ writeOut: (text) => write(process.stdout, text) });
  if (branch.command) (await branch.command.load())(command);
  for (const [word, child] of visibleChildren(branch)) command.command(word).description(summaryOf(child));
  command.optionsGroup(GLOBAL_HEADING);
  for (const option of globalOptions(branch)) command.addOption(option);
  command.helpOption('-h, --help', 'Show this help');
  addNegations(command);
  return command;
}

async function showGroup(branch: Branch, rest: string[], asked: boolean): Promise<void> {
  const stray = rest.find((arg, index) => !arg.startsWith('-') && !VALUED_ANYWHERE.has(rest[index - 1] ?? ''));
  if (stray && !asked) throw unknownWord(branch, stray);
  (await commandOf(branch)).outputHelp({ error: !asked });
  if (!asked) process.exitCode = EXIT.usage;
}

export async function run(args: readonly string[]): Promise<void> {
  const { branch, rest } = choose(
    commandTree(),
    args[0] === '--version' ? ['version', ...args.slice(1)] : args,
    VALUED_ANYWHERE,
  );
  const wantsHelp = rest.includes('--help') || rest.includes('-h') || args.length === 0;
  const fallback = wantsHelp ? undefined : [...branch.children.values()].find(({ command }) => command?.isDefault);
  const chosen = branch.command ? branch : fallback;
  if (!chosen) return showGroup(branch, rest, wantsHelp);
  const command = await commandOf(chosen);
  await command.parseAsync(normalize(command, rest), { from: 'user' });
}

/** Every group and command that the help shows, each group before what is in it. */
export async function allCommands(branch = commandTree()): Promise<{ branch: Branch; command: Command }[]> {
  const below = await Promise.all(visibleChildren(branch).map(([, child]) => allCommands(child)));
  return [{ branch, command: await commandOf(branch) }, ...below.flat()];
}

export function visibleOptions(command: Command): Option[] {
  return command.createHelp().visibleOptions(command);
}
