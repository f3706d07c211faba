// The rules of the command line that commander lacks.
import { type Command, Option } from 'commander';
import { boolean, UsageError } from '../config/setting.ts';

/** The help's headings for flags that many commands share. The reference lists those once. */
export const GLOBAL_HEADING = 'Global options:';
export const JOB_HEADING = 'Job options:';

/** Gives every switch a hidden `--no-` form. */
export function addNegations(command: Command): void {
  for (const option of command.options.filter((candidate) => candidate.isBoolean())) {
    const negated = `--no-${option.name()}`;
    if (!command.options.some(({ long }) => long === negated)) command.addOption(new Option(negated).hideHelp());
  }
}

/**
 * Rewrites `--x=false` as `--no-x`, and refuses two slips that would otherwise change what runs where: a second
 * `--target`, and a value left out (an empty shell variable), after which `--dry-run` would be taken as the value.
 */
export function normalize(command: Command, args: readonly string[]): string[] {
  const find = (flag: string): Option | undefined =>
    command.options.find(({ long, short }) => flag === long || flag === short);
  const seen = new Set<Option>();
  const normal: string[] = [];
  const queue = [...args];
  for (let arg = queue.shift(); arg !== undefined; arg = queue.shift()) {
    if (arg === '--') return [...normal, arg, ...queue];
    const [, flag = arg, value] = /^(--[^=]+)=(.*)$/s.exec(arg) ?? /^(-[^-])(.+)$/s.exec(arg) ?? [];
    const option = find(flag);
    if (option?.isBoolean() && value !== undefined && flag === option.long) {
      normal.push(boolean({ value, where: flag }) ? flag : `--no-${option.name()}`);
      continue;
    }
    normal.push(arg);
    if (!option?.required) continue;
    // A flag that gathers its values has a parser.
    if (seen.has(option) && !option.parseArg) throw new UsageError(`${option.long} is given twice`);
    seen.add(option);
    const next = value === undefined ? queue.shift() : undefined;
    if (next === undefined) continue;
    if (/^--(dry-run|target)(=|$)/.test(next) && find(next.split('=')[0] ?? '')) {
      throw new UsageError(`${option.long} needs a value; if ${next} is the value, write ${option.long}=${next}`);
    }
    normal.push(next);
  }
  return normal;
}

/** For `Option.argParser`: keeps every occurrence of a flag. */
export function gather(value: string, earlier: string[] | undefined): string[] {
  return [...(earlier ?? []), value];
}

/** The flags of a typical call, by command, for the help and the reference. */
export const examples: WeakMap<Command, string> = new WeakMap();

export function addExample(command: Command, flags: string): void {
  examples.set(command, flags);
  command.addHelpText('after', `\nExample:\n  ${command.name()} ${flags}`);
}
