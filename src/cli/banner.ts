// What a started controller tells the operator.
import { relative } from 'node:path';
import type { Config } from '../config/schema.ts';
import { readPrivate, statePath } from '../config/state-files.ts';

/** `osapi` where it is installed, and the path from here in a checkout. */
function programName(): string {
  const path = relative(process.cwd(), process.argv[1] ?? '');
  return path === 'bin/osapi' ? path : 'osapi';
}

export function bannerOf(config: Config): string {
  const url = readPrivate(statePath(config, 'controller.url'));
  // Anything but a terminal may be a log, which must hold no token.
  const signIn = process.stdout.isTTY ? `#token=${readPrivate(statePath(config, 'admin.token'))}` : '';
  const osapi = programName();
  const lines = [
    `OSAPI is running at ${url}`,
    ...(config.controller.ui.enabled ? ['', 'Dashboard:', `  ${url}/${signIn}`] : []),
    '',
    'Try, in another terminal:',
    `  ${osapi} client node status`,
    `  ${osapi} client node command exec --command uptime --target _all`,
  ];
  return `\n${lines.join('\n')}\n\n`;
}
