// Prints the doctor's findings as they come.
import { type Checked, examine } from '../../doctor/examine.ts';
import { harmless } from '../../text/terminal.ts';
import type { Define } from '../command-list.ts';
import { EXIT } from '../failure.ts';
import { colorsOf, print, printJson } from '../output.ts';
import { configOf, wantsJson } from '../settings.ts';

const COLORS = { ok: 'green', warning: 'yellow', failed: 'red' } as const;
const [STATUS_WIDTH, CHECK_WIDTH] = [9, 15];

function linesOf({ status, check, detail, advice }: Checked): string {
  const head = colorsOf(process.stdout)[COLORS[status]](status.padEnd(STATUS_WIDTH)) + check.padEnd(CHECK_WIDTH);
  const text = harmless(advice ? `${detail}\nTo mend: ${advice}` : detail);
  return head + text.replaceAll('\n', `\n${' '.repeat(STATUS_WIDTH + CHECK_WIDTH)}`);
}

export const doctor: Define = (command) => {
  command.action(async () => {
    const findings: Checked[] = [];
    for await (const finding of examine(() => configOf(command))) {
      findings.push(finding);
      if (!wantsJson(command)) print(linesOf(finding));
    }
    if (wantsJson(command)) printJson({ findings });
    if (findings.some(({ status }) => status === 'failed')) process.exitCode = EXIT.failed;
  });
};
