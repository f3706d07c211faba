// Running a program from a shell, and on a terminal.
import { shellWord } from './shell-word.ts';

export function commandLine(argv: string[]): string {
  return argv.map(shellWord).join(' ');
}

/** A `wrap` for a `Program`. The terminal has 80 columns, and all that it shows comes on stdout. */
export function onTerminal(argv: string[]): string[] {
  return ['script', '-qec', `stty cols 80; exec ${commandLine(argv)}`, '/dev/null'];
}
