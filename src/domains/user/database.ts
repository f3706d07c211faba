// What the user and group operations share: reading the account database, and changing it through the shadow tools.
import { findGroup, findUser, type Group, parseGroupLine, parsePasswdLine, type User } from '../../host/accounts.ts';
import { NotFound } from '../../host/errors.ts';
import { readText, requireRoot } from '../../host/platform.ts';
import { tool, tryTool } from '../../host/run.ts';
import type { Step } from '../../host/step.ts';
import { quote } from '../../text/phrases.ts';

/** Above the regular range and up to here lie `nobody`, systemd's dynamic users and Debian's fixed ids. */
const LAST_RESERVED_ID = 65_535;

async function entries<Entry>(args: string[], parse: (line: string) => Entry | undefined): Promise<Entry[]> {
  return (await tool('getent', args)).split('\n').flatMap((line) => parse(line) ?? []);
}

export function allUsers(): Promise<User[]> {
  return entries(['passwd'], parsePasswdLine);
}

export function allGroups(): Promise<Group[]> {
  return entries(['group'], parseGroupLine);
}

/** Those that the shadow tools can change, unlike a directory's. */
export function localGroups(): Promise<Group[]> {
  return entries(['--service=files', 'group'], parseGroupLine);
}

/** The password field of one user, or of all. It is empty where the agent may not read /etc/shadow. */
export async function passwordHashes(...names: string[]): Promise<Map<string, string>> {
  const { stdout } = await tryTool('getent', ['--', 'shadow', ...names]);
  return new Map([...stdout.matchAll(/^([^:\n]+):([^:\n]*):/gm)].map(([, name = '', hash = '']) => [name, hash]));
}

export function systemIdTest(loginDefs: string, kind: 'UID' | 'GID'): (id: number) => boolean {
  const setting = (name: string): string | undefined =>
    new RegExp(`^[ \\t]*${name}[ \\t]+(\\d+)`, 'm').exec(loginDefs)?.[1];
  const [first, last] = [Number(setting(`${kind}_MIN`) ?? 1000), Number(setting(`${kind}_MAX`) ?? 60_000)];
  return (id) => id < first || (id > last && id <= LAST_RESERVED_ID);
}

export async function readSystemIdTest(kind: 'UID' | 'GID'): Promise<(id: number) => boolean> {
  return systemIdTest((await readText('/etc/login.defs')) ?? '', kind);
}

export async function requireUser(name: string): Promise<User> {
  const user = await findUser(name);
  if (!user) throw new NotFound(`user ${quote(name)} does not exist`);
  return user;
}

/** For the accounts that a request refers to. Their absence is no 404, which would be about its subject. */
export async function requireAll(kind: 'user' | 'group', names: readonly (string | number)[]): Promise<void> {
  for (const name of names) {
    const found = await (kind === 'user' ? findUser(name) : findGroup(name));
    if (!found) throw new Error(`${kind} ${JSON.stringify(name)} does not exist`);
  }
}

export function groupsOf(user: string, groups: Group[]): string[] {
  return groups.filter(({ members }) => members.includes(user)).map(({ name }) => name);
}

/** One spelling for a set of names, which is also the one that the shadow tools take. */
export function nameList(names: readonly string[]): string {
  return [...new Set(names)].sort().join(',');
}

/** What is wanted of an account, by field. `undefined` is no wish. */
export type Fields = Record<string, string | number | undefined>;

export function differing(wanted: Fields, current: Fields): string[] {
  return Object.keys(wanted).filter((field) => wanted[field] !== undefined && wanted[field] !== current[field]);
}

/** Each field has the name of the shadow tools' long option for it. */
export function optionsOf(fields: Fields): string[] {
  return differing(fields, {}).flatMap((field) => [`--${field}`, String(fields[field])]);
}

/** Such as " (uid 1200, shell /bin/bash)", or nothing. */
export function inBrackets(fields: Fields): string {
  const words = differing(fields, {}).map((field) => `${field} ${fields[field] === '' ? 'none' : fields[field]}`);
  return words.length ? ` (${words.join(', ')})` : '';
}

/** A program and its arguments. A secret goes in `input`, because any user can read a program's arguments. */
export interface Call {
  argv: [string, ...string[]];
  input?: string;
}

export function accountStep(description: string, forward: Call, back?: Call): Step {
  requireRoot('change users and groups');
  const call = async ({ argv: [program, ...args], input }: Call): Promise<void> => {
    await tool(program, args, { input, timeoutMs: 600_000 });
  };
  let done = false;
  return {
    description,
    async run(): Promise<void> {
      await call(forward);
      done = true;
    },
    async undo(): Promise<void> {
      if (done && back) await call(back);
    },
  };
}
