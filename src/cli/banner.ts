// What a started controller tells the operator.
import { relative } from 'node:path';
import { hostAndPort } from '../config/addresses.ts';
import { variableOf } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import { readPrivate, statePath } from '../config/state-files.ts';
import { apiPinOf, joinStringOf } from '../pki/invitation.ts';

/** `osapi` where it is installed, and the path from here in a checkout. */
function programName(): string {
  const path = relative(process.cwd(), process.argv[1] ?? '');
  return path === 'bin/osapi' ? path : 'osapi';
}

function forOtherMachines(config: Config, advertised: string, url: string, osapi: string): string[] {
  const pin = apiPinOf(config);
  const variables = {
    'controller.client.url': url,
    ...(pin && { 'controller.client.ca': pin }),
    'controller.client.security.bearer_token': 'THE_TOKEN',
  };
  return [
    '',
    'To add a host, run this on it as root, and then accept it here:',
    `  osapi agent start --join ${joinStringOf(config, advertised).replace(/^.*\[.*$/, "'$&'")}`,
    `  ${osapi} client agent list --pending`,
    `  ${osapi} client agent accept --hostname ITS_NAME`,
    '',
    'To use the CLI on another machine, make a token here, and then set these there:',
    `  ${osapi} token generate --roles admin --subject YOUR_NAME`,
    ...Object.entries(variables).map(([key, value]) => `  export ${variableOf(key)}=${value}`),
  ];
}

export function bannerOf(config: Config): string {
  const { advertise } = config;
  const local = readPrivate(statePath(config, 'controller.url')) ?? '';
  const url = advertise ? `https://${hostAndPort(advertise, Number(new URL(local).port || 443))}` : local;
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
    ...(advertise ? forOtherMachines(config, advertise, url, osapi) : []),
  ];
  return `\n${lines.join('\n')}\n\n`;
}
