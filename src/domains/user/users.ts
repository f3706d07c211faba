import { lstat } from 'node:fs/promises';
import type { ParsedInputOf, ResultOf } from '../../catalog/definition.ts';
import { findGroup, findUser, type User } from '../../host/accounts.ts';
import { ifMissing } from '../../host/errors.ts';
import { exists, requireRoot, requireTool } from '../../host/platform.ts';
import type { JobContext, Provider } from '../../host/provider.ts';
import type { Step } from '../../host/step.ts';
import { listSome } from '../../text/phrases.ts';
import { parseKeys } from './authorized-keys.ts';
import {
  accountStep,
  allGroups,
  allUsers,
  type Call,
  differing,
  type Fields,
  groupsOf,
  inBrackets,
  localGroups,
  nameList,
  optionsOf,
  passwordHashes,
  readSystemIdTest,
  requireAll,
  requireUser,
} from './database.ts';
import { readKeyFile } from './key-file.ts';
import type { userOperations } from './operations.ts';

type Operations = typeof userOperations.user;
type NewUser = ParsedInputOf<Operations['create']>;
type Warn = JobContext['warn'];

async function report(users: User[], hashes: Map<string, string>): Promise<ResultOf<Operations['list']>> {
  const groups = await allGroups();
  return {
    users: users.map(({ name, uid, gid, home, shell }) => {
      return { name, uid, gid, home, shell, groups: groupsOf(name, groups), locked: hashes.get(name)?.startsWith('!') };
    }),
  };
}

async function fieldsOf({ name, uid, gid, home, shell }: User): Promise<Fields> {
  return { uid, gid, home, shell, groups: nameList(groupsOf(name, await localGroups())) };
}

function wantedFields({ uid, gid, home, shell, groups }: Partial<NewUser>): Fields {
  return { uid, gid, shell, home, groups: groups && nameList(groups) };
}

/** Split into the `!` that locks it, and the rest. */
async function passwordOf({ name }: User): Promise<{ lock: string; hash: string }> {
  const field = (await passwordHashes(name)).get(name);
  if (field === undefined) {
    requireRoot('read or change passwords');
    throw new Error(`user ${name} has no entry in /etc/shadow`);
  }
  const hash = field.replace(/^!+/, '');
  return { lock: field.slice(0, field.length - hash.length), hash };
}

function setPassword(name: string, field: string): Call {
  return { argv: ['chpasswd', '--encrypted'], input: `${name}:${field}\n` };
}

async function warnOfMissingShell(shell: string | undefined, warn: Warn): Promise<void> {
  if (shell && !(await exists(shell))) warn(`the shell ${shell} does not exist on this host`);
}

/** useradd makes a group with the user's name, and gives up where there is one already. */
async function primaryGroup({ name, gid, system }: NewUser): Promise<number | undefined> {
  const namesake = gid === undefined ? await findGroup(name) : undefined;
  if (!namesake) return gid;
  // A user called "sudo" or "docker" must not gain that group's rights by chance.
  if (!system && (await readSystemIdTest('GID'))(namesake.gid)) {
    throw new Error(`a system group is called ${name} too: give gid to choose the user's primary group`);
  }
  return namesake.gid;
}

async function createSteps(input: NewUser, warn: Warn): Promise<Step[]> {
  const { name, uid, gid, home, groups = [], system, password_hash } = input;
  await requireTool('useradd');
  const owner = uid === undefined ? undefined : await findUser(uid);
  if (owner) throw new Error(`uid ${uid} already belongs to user ${owner.name}`);
  await requireAll('group', gid === undefined ? groups : [gid, ...groups]);
  await warnOfMissingShell(input.shell, warn);
  const fields = wantedFields({ ...input, gid: await primaryGroup(input) });
  const switches = [...(system ? ['--system'] : []), ...(system && !home ? [] : ['--create-home'])];
  const create = accountStep(
    `create ${system ? 'system ' : ''}user ${name}${inBrackets(fields)}`,
    { argv: ['useradd', ...optionsOf(fields), ...switches, '--', name] },
    { argv: ['userdel', '--', name] },
  );
  if (!password_hash) return [create];
  return [create, accountStep(`set the password of ${name}`, setPassword(name, password_hash))];
}

async function warnOfDifferences(user: User, input: NewUser, warn: Warn): Promise<void> {
  const fields = differing(wantedFields(input), await fieldsOf(user));
  const hash = (await passwordHashes(user.name)).get(user.name)?.replace(/^!+/, '');
  if (input.password_hash && hash !== undefined && hash !== input.password_hash) fields.push('password');
  if (fields.length) warn(`user ${user.name} already exists and stays as it is, but differs in ${fields.join(', ')}`);
}

async function lockSteps(user: User, wanted: boolean, warn: Warn): Promise<Step[]> {
  const { name } = user;
  const { lock, hash } = await passwordOf(user);
  // The lock must work even for a user whose key file cannot be read.
  const keyFile = wanted ? await readKeyFile(user).catch(() => undefined) : undefined;
  if (parseKeys(keyFile?.text ?? '').length)
    warn(`${name} can still log in with an SSH key: a lock is on the password`);
  if (wanted === Boolean(lock)) return [];
  const usermod = (option: string): Call => ({ argv: ['usermod', option, '--', name] });
  if (wanted) return [accountStep(`lock the password of ${name}`, usermod('--lock'))];
  // usermod takes off only one "!", and none that would leave an empty password, with which anyone could log in.
  const unlock = lock === '!' && hash ? usermod('--unlock') : setPassword(name, hash || '*');
  return [accountStep(`unlock the password of ${name}`, unlock)];
}

/** userdel finds these out only when the account is already gone. */
async function refuseForeignHome({ name, uid, home }: User): Promise<void> {
  const stats = await lstat(home).catch(ifMissing);
  if (!stats) return;
  if (!stats.isDirectory() || stats.uid !== uid)
    throw new Error(`${home} is not a folder that ${name} owns, so it is not removed`);
  const others = (await allUsers()).filter((other) => other.name !== name && `${other.home}/`.startsWith(`${home}/`));
  if (others.length) throw new Error(`${home} also holds the home of ${listSome(others.map((other) => other.name))}`);
}

export const usersProvider: Provider<typeof userOperations>['user'] = {
  async list() {
    const [users, isSystem, hashes] = await Promise.all([allUsers(), readSystemIdTest('UID'), passwordHashes()]);
    const regular = users.filter(({ uid }) => !isSystem(uid));
    return report(regular, hashes);
  },

  get: async ({ name }) => report([await requireUser(name)], await passwordHashes(name)),

  async create(input, { warn }) {
    const user = await findUser(input.name);
    if (user) await warnOfDifferences(user, input, warn);
    return { steps: user ? [] : await createSteps(input, warn), result: { name: input.name } };
  },

  async update(input, { warn }) {
    const { name, home, lock } = input;
    const user = await requireUser(name);
    const [wanted, current] = [wantedFields(input), await fieldsOf(user)];
    await requireAll('group', input.groups ?? []);
    await warnOfMissingShell(input.shell, warn);
    if (home && home !== user.home && !(await exists(home)))
      warn(`${home} does not exist, and the files stay in ${user.home}`);
    const steps = differing(wanted, current).map((field) => {
      const set = (fields: Fields): Call => ({
        argv: ['usermod', ...optionsOf({ [field]: fields[field] }), '--', name],
      });
      const description = `change the ${field} of ${name} from ${current[field] || 'none'} to ${wanted[field] || 'none'}`;
      return accountStep(description, set(wanted), set(current));
    });
    return { steps: lock === undefined ? steps : [...steps, ...(await lockSteps(user, lock, warn))], result: { name } };
  },

  async delete({ name, remove_home }) {
    const user = await findUser(name);
    if (!user) return { steps: [], result: { name } };
    if (name === 'root') throw new Error('root cannot be deleted');
    const step = accountStep(`delete user ${name}, and ${remove_home ? 'remove' : 'keep'} ${user.home}`, {
      argv: ['userdel', ...(remove_home ? ['--remove'] : []), '--', name],
    });
    if (remove_home) await refuseForeignHome(user);
    return { steps: [step], result: { name } };
  },

  async password({ name, password_hash }, { warn }) {
    if (!password_hash) throw new Error('the controller did not hash the password');
    const { lock, hash } = await passwordOf(await requireUser(name));
    // An account that never had a password looks locked too, and its first one is meant to work.
    const keptLock = hash.length > 1 ? lock : '';
    if (keptLock) warn(`the password of ${name} is locked, and stays so`);
    if (hash === password_hash) return { steps: [], result: { name } };
    const step = accountStep(`set the password of ${name}`, setPassword(name, keptLock + password_hash));
    return { steps: [step], result: { name } };
  },
};
