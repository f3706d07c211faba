// How a failure reaches the user: one sentence, and an exit code.
import { CommanderError } from 'commander';
import { UsageError } from '../config/setting.ts';
import { ConnectionError, InputError } from '../sdk/errors.ts';
import { messageOf } from '../text/phrases.ts';
import { harmless } from '../text/terminal.ts';
import { colorsOf, note } from './output.ts';

export const EXIT = { failed: 1, usage: 2, unreachable: 3, interrupted: 130 } as const;

/** Prints the error, and gives the exit code. */
export function reportFailure(error: unknown): number {
  // commander has printed its own.
  if (error instanceof CommanderError) return error.exitCode && EXIT.usage;
  note(`${colorsOf(process.stderr).red('error:')} ${harmless(messageOf(error))}`);
  if (error instanceof UsageError || error instanceof InputError) return EXIT.usage;
  return error instanceof ConnectionError ? EXIT.unreachable : EXIT.failed;
}
