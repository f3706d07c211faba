// Looks up users and groups through getent, so that accounts from LDAP and the like count too.
import { ToolFailed, tryTool } from './run.ts';

const GETENT_NOT_FOUND = 2;

export interface User {
  name: string;
  uid: number;
  gid: number;
  /** The GECOS field, usually a full name. */
  comment: string;
  home: string;
  shell: string;
}

export interface Group {
  name: string;
  gid: number;
  /** Those who have it as a supplementary group. */
  members: string[];
}

/** Gives `undefined` for a line that is no account, such as a comment or a NIS `+` entry. */
export function parsePasswdLine(line: string): User | undefined {
  const [, name, uid, gid, comment = '', home = '', shell = ''] =
    /^([^:#+-][^:]*):[^:]*:(\d+):(\d+):([^:]*):([^:]*):([^:\n]*)\n?$/.exec(line) ?? [];
  return name ? { name, uid: Number(uid), gid: Number(gid), comment, home, shell } : undefined;
}

export function parseGroupLine(line: string): Group | undefined {
  const [, name, gid, members = ''] = /^([^:#+-][^:]*):[^:]*:(\d+):([^:\n]*)\n?$/.exec(line) ?? [];
  return name ? { name, gid: Number(gid), members: members.split(',').filter(Boolean) } : undefined;
}

/** The id that a number or a string of digits stands for. The largest 32-bit value means "no id" to the kernel. */
export function numericId(nameOrId: string | number): number | undefined {
  return /^\d+$/.test(String(nameOrId)) && Number(nameOrId) < 0xffff_ffff ? Number(nameOrId) : undefined;
}

async function lookUp(database: 'passwd' | 'group', nameOrId: string | number): Promise<string> {
  const key = String(nameOrId);
  // getent would read "+0", " 0" and 4294967296 as root's id.
  const misread = /^\s*[+-]?\d+$/.test(key) && numericId(key) === undefined;
  if (misread || key.includes('\0')) return '';
  const finished = await tryTool('getent', ['--', database, key]);
  if (finished.exitCode !== 0 && finished.exitCode !== GETENT_NOT_FOUND) throw new ToolFailed('getent', finished);
  return finished.stdout;
}

export async function findUser(nameOrId: string | number): Promise<User | undefined> {
  return parsePasswdLine(await lookUp('passwd', nameOrId));
}

export async function findGroup(nameOrId: string | number): Promise<Group | undefined> {
  return parseGroupLine(await lookUp('group', nameOrId));
}
