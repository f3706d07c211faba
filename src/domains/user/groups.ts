import { findGroup, type Group } from '../../host/accounts.ts';
import { NotFound } from '../../host/errors.ts';
import { requireTool } from '../../host/platform.ts';
import type { Provider } from '../../host/provider.ts';
import { listSome, quote } from '../../text/phrases.ts';
import {
  accountStep,
  allGroups,
  allUsers,
  type Call,
  inBrackets,
  nameList,
  optionsOf,
  readSystemIdTest,
  requireAll,
} from './database.ts';
import type { userOperations } from './operations.ts';

async function requireGroup(name: string): Promise<Group> {
  const group = await findGroup(name);
  if (!group) throw new NotFound(`group ${quote(name)} does not exist`);
  return group;
}

export const groupProvider: Provider<typeof userOperations>['group'] = {
  async list() {
    const isSystem = await readSystemIdTest('GID');
    return { groups: (await allGroups()).filter(({ gid }) => !isSystem(gid)) };
  },

  get: async ({ name }) => ({ groups: [await requireGroup(name)] }),

  async create({ name, gid, system }, { warn }) {
    const group = await findGroup(name);
    if (group && (gid ?? group.gid) !== group.gid)
      warn(`group ${name} already exists with gid ${group.gid}, which stays`);
    if (group) return { steps: [], result: { name } };
    await requireTool('groupadd');
    const owner = gid === undefined ? undefined : await findGroup(gid);
    if (owner) throw new Error(`gid ${gid} already belongs to group ${owner.name}`);
    const step = accountStep(`create ${system ? 'system ' : ''}group ${name}${inBrackets({ gid })}`, {
      argv: ['groupadd', ...optionsOf({ gid }), ...(system ? ['--system'] : []), '--', name],
    });
    return { steps: [step], result: { name } };
  },

  async update({ name, members }) {
    const current = (await requireGroup(name)).members;
    const [before, after] = [nameList(current), nameList(members)];
    if (before === after) return { steps: [], result: { name } };
    await requireAll('user', members);
    const set = (list: string): Call => ({ argv: ['gpasswd', '--members', list, '--', name] });
    const description = `change the members of group ${name} from ${before || 'none'} to ${after || 'none'}`;
    return { steps: [accountStep(description, set(after), set(before))], result: { name } };
  },

  async delete({ name }) {
    const group = await findGroup(name);
    if (!group) return { steps: [], result: { name } };
    const users = (await allUsers()).filter(({ gid }) => gid === group.gid).map((user) => user.name);
    if (users.length) throw new Error(`group ${name} is the primary group of ${listSome(users)}`);
    return { steps: [accountStep(`delete group ${name}`, { argv: ['groupdel', '--', name] })], result: { name } };
  },
};
