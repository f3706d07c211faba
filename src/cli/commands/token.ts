// Makes and checks tokens with this machine's signing key. No controller is asked.
import type { Command } from 'commander';
import { permissionsOf, rolesOf } from '../../auth/roles.ts';
import { type Claims, signToken, verifyToken } from '../../auth/tokens.ts';
import { PERMISSIONS } from '../../catalog/permissions.ts';
import type { Config } from '../../config/schema.ts';
import { duration, UsageError } from '../../config/setting.ts';
import { signingKey } from '../../config/state-files.ts';
import { parseTarget } from '../../jobs/target.ts';
import { splitList } from '../../text/list.ts';
import { didYouMean, listSome, messageOf, quote } from '../../text/phrases.ts';
import { gather } from '../arguments.ts';
import type { Define } from '../command-list.ts';
import { print, printJson } from '../output.ts';
import { readSecret } from '../secret-input.ts';
import { configOf, wantsJson } from '../settings.ts';
import { renderTables } from '../tables.ts';

interface GenerateFlags {
  roles: string[];
  subject: string;
  permissions?: string[];
  expiresIn: string;
  target?: string;
}

function chosenFrom(known: readonly string[], noun: string, lists: string[]): string[] {
  const names = [...new Set(lists.flatMap(splitList).map((name) => name.trim()))];
  if (!names.length) throw new UsageError(`--${noun}s must name at least one ${noun}`);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return names;
  throw new UsageError(
    `there is no ${noun} ${quote(unknown)}${didYouMean(unknown, known, 2) || `: there are ${listSome(known, 8)}`}`,
  );
}

function checkTarget(text: string): void {
  try {
    if (parseTarget(text).pick) throw new Error('--target must name a set of hosts, and cannot pick any one of them');
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause });
  }
}

function viewOf(claims: Claims, config: Config): object {
  const { subject, roles, target, expiresAt } = claims;
  const permissions = [...permissionsOf(claims, rolesOf(config))];
  return { subject, roles, permissions, target, expires_at: new Date(expiresAt).toISOString() };
}

function tableOf(view: object): Promise<string> {
  return renderTables([{ columns: ['subject', 'roles', 'target', 'EXPIRES=expires_at:time', 'permissions'] }], view);
}

async function generateToken(flags: GenerateFlags, command: Command): Promise<void> {
  const config = await configOf(command);
  const { subject, target } = flags;
  if (!subject.trim()) throw new UsageError('--subject must not be empty');
  if (target !== undefined) checkTarget(target);
  const roles = chosenFrom([...rolesOf(config).keys()], 'role', flags.roles);
  const permissions = flags.permissions && chosenFrom(PERMISSIONS, 'permission', flags.permissions);
  const lifetimeMs = duration('1s')({ value: flags.expiresIn, where: '--expires-in' });
  const key = signingKey(config);
  const token = await signToken(key, { subject, roles, permissions, target, lifetimeMs });
  const view = viewOf(await verifyToken(key, token), config);
  if (wantsJson(command)) printJson({ token, ...view });
  else print(process.stdout.isTTY ? `${await tableOf(view)}\n\n${token}` : token);
}

export const generate: Define = (command) => {
  command
    .requiredOption('-r, --roles <list>', 'admin, write, read, or roles of the configuration (required)', gather)
    .requiredOption('-u, --subject <text>', 'Whom it is for, as the audit log will show (required)')
    .option('-p, --permissions <list>', "Permissions, in place of the roles' own", gather)
    .option('--expires-in <duration>', 'How long it lasts', '90d')
    .option('-T, --target <target>', 'Limit it to the hosts that this target reaches')
    .action(generateToken);
};

export const validate: Define = (command) => {
  command
    .requiredOption('-t, --token <token>', 'The token, or - to read it from stdin (required)')
    .action(async ({ token }) => {
      const config = await configOf(command);
      const text: string = token === '-' ? await readSecret('--token') : token;
      const view = viewOf(await verifyToken(signingKey(config), text.trim()), config);
      if (wantsJson(command)) printJson(view);
      else print(await tableOf(view));
    });
};
