// The tree of command words, and finding the chosen one on a command line.
import { UsageError } from '../config/setting.ts';
import { didYouMean, quote } from '../text/phrases.ts';
import { GROUP_SUMMARIES, type Listed } from './command-list.ts';

export interface Branch {
  words: string[];
  children: Map<string, Branch>;
  command?: Listed;
}

export function treeOf(commands: readonly Listed[]): Branch {
  const root: Branch = { words: [], children: new Map() };
  for (const command of commands) {
    let branch = root;
    for (const word of command.words.split(' ')) {
      const child = branch.children.get(word) ?? { words: [...branch.words, word], children: new Map() };
      branch.children.set(word, child);
      branch = child;
    }
    branch.command = command;
  }
  return root;
}

export function visibleChildren(branch: Branch): [string, Branch][] {
  const isVisible = (child: Branch): boolean =>
    child.command ? !child.command.hidden : visibleChildren(child).length > 0;
  return [...branch.children].filter(([, child]) => isVisible(child)).sort(([a], [b]) => (a < b ? -1 : 1));
}

export function summaryOf(branch: Branch): string {
  const known = branch.command?.summary ?? GROUP_SUMMARIES[branch.words.join(' ')];
  if (known) return known;
  const children = visibleChildren(branch);
  const [only] = children;
  return only && children.length === 1 ? summaryOf(only[1]) : children.map(([word]) => word).join(', ');
}

/**
 * Takes the command's words out of the arguments. Flags may stand between them: `valued` are those known to take a
 * value, and after any other flag a word that names no command is taken to be its value.
 */
export function choose(
  root: Branch,
  args: readonly string[],
  valued: ReadonlySet<string>,
): { branch: Branch; rest: string[] } {
  let branch = root;
  const rest: string[] = [];
  let previous = '';
  for (const arg of args) {
    const child = valued.has(previous) ? undefined : branch.children.get(arg);
    const mayBeValue = previous.startsWith('-') && !previous.includes('=');
    if (child) branch = child;
    else if (branch.command || arg.startsWith('-') || mayBeValue) rest.push(arg);
    else if (arg === 'help') rest.push('--help');
    else throw unknownWord(branch, arg);
    previous = valued.has(previous) ? '' : arg;
  }
  return { branch, rest };
}

export function unknownWord(branch: Branch, word: string): UsageError {
  const name = ['osapi', ...branch.words].join(' ');
  const known = visibleChildren(branch).map(([child]) => child);
  // The usual slip is a word left out: `osapi node status`, `osapi client sysctl list`.
  const deeper = visibleChildren(branch).find(([, child]) => child.children.has(word));
  const hint =
    didYouMean(word, known) || (deeper ? ` (did you mean ${deeper[0]} ${word}?)` : `: it has ${known.join(', ')}`);
  return new UsageError(`${name} has no command ${quote(word)}${hint}`);
}
