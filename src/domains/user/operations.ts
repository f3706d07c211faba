import { z } from 'zod';
import { change, query, type Table } from '../../catalog/definition.ts';
import { absolutePath, line } from '../../catalog/fields.ts';
import { hasKnownOptions, parseKeyLine } from './authorized-keys.ts';

const notAnId = [(name: string): boolean => !/^\d+$/.test(name), 'must be a name, not a number'] as const;

/** Wide enough for a directory's names, such as `ann@example.com` and `domain users`. */
const knownName = z
  .string()
  .max(256)
  .regex(/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.@$\\ -]*$/u, 'must be an account name, such as deploy or ann.lee')
  .refine(...notAnId);

const newName = z
  .string()
  .max(32)
  .regex(/^\w[\w.-]*\$?$/, 'must be made of letters, digits, "_", "." and "-", and not start with the last two')
  .refine(...notAnId);

const userName = knownName.describe('User name');
const groupName = knownName.describe('Group name');
const id = z.int().min(0).max(4_294_967_294);
const passwdPath = absolutePath.refine((path) => !path.includes(':'), 'must not contain a colon');

const profile = {
  home: passwdPath.optional().describe('Home folder'),
  shell: passwdPath.optional().describe('Login shell'),
  groups: z.array(knownName).optional().describe('All of its supplementary groups'),
};

const credentials = {
  password: line.min(1).max(128).optional().describe('Password, which the controller hashes'),
  password_hash: z
    .string()
    .max(500)
    .regex(/^(\$\w+\$[\w$./=,+]+|\*)$/, 'must be a crypt(3) hash such as $y$... or $6$..., or * for no password')
    .optional()
    .describe('A crypt(3) hash in place of the password, or * for no password'),
};
const hashing = {
  secrets: ['password', 'password_hash'],
  hash: { from: 'password', to: 'password_hash', saltFrom: 'name' },
} as const;

/** A key that was read from a file comes with a line end. */
const publicKey = z
  .string()
  .trim()
  .max(16_384)
  .refine((text) => line.safeParse(text).success, 'must be one line, with no control characters')
  .refine(parseKeyLine, { error: 'must be a whole public key, such as "ssh-ed25519 AAAA... ann@laptop"', abort: true })
  .refine(hasKnownOptions, 'has an option that sshd does not accept');

const users = z.array(
  z.object({
    name: z.string(),
    uid: z.int(),
    gid: z.int(),
    home: z.string(),
    shell: z.string(),
    groups: z.array(z.string()).describe('Its supplementary groups'),
    locked: z.boolean().optional().describe('Its password is locked. Left out where the agent may not read that'),
  }),
);
const userTable: Table = { rows: 'users', columns: ['name', 'uid', 'home', 'shell', 'groups', 'locked'] };
const groups = z.array(z.object({ name: z.string(), gid: z.int(), members: z.array(z.string()) }));

const reading = { permission: 'user:read' } as const;
const writing = { permission: 'user:write', repeatable: true, locks: ['accounts'] } as const;
const named = { ...writing, result: { name: z.string() } };

export const userOperations = {
  user: {
    list: query({
      ...reading,
      name: 'node.user.list',
      summary: 'List the users, without system accounts',
      route: 'GET /user',
      result: { users },
      cli: { words: 'node user list', tables: [userTable] },
    }),
    get: query({
      ...reading,
      name: 'node.user.get',
      summary: 'Show a user',
      route: 'GET /user/{name}',
      input: { name: userName },
      result: { users },
      cli: { words: 'node user get', example: '--name deploy --target _all', tables: [userTable] },
    }),
    create: change({
      ...named,
      ...hashing,
      name: 'node.user.create',
      summary: 'Create a user',
      route: 'POST /user',
      input: {
        name: newName.describe('User name'),
        uid: id.optional().describe('User id. Default: the next free one'),
        gid: id.optional().describe("Id of its primary group. Default: a group with the user's name"),
        ...profile,
        ...credentials,
        system: z.boolean().optional().describe('Make it a system account'),
      },
      check: ({ password, password_hash }) =>
        password && password_hash ? 'give either password or password_hash, not both' : undefined,
      cli: { words: 'node user create', example: '--name ann --shell /bin/bash --groups sudo --target group:web' },
    }),
    update: change({
      ...named,
      name: 'node.user.update',
      summary: "Change a user's shell, home, groups or lock",
      route: 'PUT /user/{name}',
      input: { name: userName, ...profile, lock: z.boolean().optional().describe('Lock the password') },
      check: ({ shell, home, groups, lock }) =>
        (shell ?? home ?? groups ?? lock) === undefined
          ? 'give at least one of shell, home, groups and lock'
          : undefined,
      cli: {
        words: 'node user update',
        flags: { lock: { opposite: 'unlock' } },
        example: '--name ann --groups sudo,adm --target group:web',
      },
    }),
    delete: change({
      ...named,
      name: 'node.user.delete',
      summary: 'Delete a user',
      route: 'DELETE /user/{name}',
      input: { name: userName, remove_home: z.boolean().optional().describe('Remove the home folder and mail too') },
      destructive: true,
      timeLimit: { seconds: 600 },
      cli: { words: 'node user delete', example: '--name ann --target _all' },
    }),
    password: change({
      ...named,
      ...hashing,
      name: 'node.user.password',
      summary: "Set a user's password",
      route: 'POST /user/{name}/password',
      input: { name: userName, ...credentials },
      check: ({ password, password_hash }) =>
        !password === !password_hash ? 'give exactly one of password and password_hash' : undefined,
      cli: { words: 'node user password', example: '--name ann --password - --target web-01' },
    }),
  },
  sshKey: {
    list: query({
      ...reading,
      name: 'node.sshKey.list',
      summary: "List a user's authorized SSH keys",
      route: 'GET /user/{name}/ssh-key',
      input: { name: userName },
      result: {
        keys: z.array(
          z.object({ type: z.string(), fingerprint: z.string(), comment: z.string(), options: z.string() }),
        ),
      },
      cli: {
        words: 'node user ssh-key list',
        example: '--name deploy --target _all',
        tables: [{ rows: 'keys', columns: ['type', 'fingerprint', 'comment'] }],
      },
    }),
    add: change({
      ...writing,
      name: 'node.sshKey.add',
      summary: 'Authorize an SSH key for a user',
      route: 'POST /user/{name}/ssh-key',
      input: {
        name: userName,
        key: publicKey.describe('A line of authorized_keys: options if any, type, key and comment'),
        more_keys: z.array(publicKey).optional().describe('Further keys, so that exclusive can keep several'),
        exclusive: z.boolean().optional().describe('Remove all other keys'),
      },
      result: { fingerprint: z.string() },
      cli: { words: 'node user ssh-key add', example: '--name deploy --key "$(cat id_ed25519.pub)" --target _all' },
    }),
    remove: change({
      ...writing,
      name: 'node.sshKey.remove',
      summary: "Remove one of a user's authorized SSH keys",
      route: 'DELETE /user/{name}/ssh-key/{fingerprint}',
      input: {
        name: userName,
        fingerprint: z
          .string()
          .regex(/^SHA256:[A-Za-z0-9+/]{43}$/, 'must be "SHA256:" and 43 characters, as ssh-keygen -l prints it')
          .describe('SHA256 fingerprint, as ssh-keygen -l prints it'),
      },
      destructive: true,
      cli: {
        words: 'node user ssh-key remove',
        example: '--name deploy --fingerprint SHA256:2OAGVfly48MUw2aDLBjV+UGv68cajz+JbjNnfrT0loM --target _all',
      },
    }),
  },
  group: {
    list: query({
      ...reading,
      name: 'node.group.list',
      summary: 'List the groups, without system groups',
      route: 'GET /group',
      result: { groups },
      cli: { words: 'node group list' },
    }),
    get: query({
      ...reading,
      name: 'node.group.get',
      summary: 'Show a group',
      route: 'GET /group/{name}',
      input: { name: groupName },
      result: { groups },
      cli: { words: 'node group get', example: '--name sudo --target _all' },
    }),
    create: change({
      ...named,
      name: 'node.group.create',
      summary: 'Create a group',
      route: 'POST /group',
      input: {
        name: newName.describe('Group name'),
        gid: id.optional().describe('Group id. Default: the next free one'),
        system: z.boolean().optional().describe('Make it a system group'),
      },
      cli: { words: 'node group create', example: '--name developers --gid 2000 --target _all' },
    }),
    update: change({
      ...named,
      name: 'node.group.update',
      summary: "Set a group's members",
      route: 'PUT /group/{name}',
      input: { name: groupName, members: z.array(knownName).describe('All of its members') },
      cli: { words: 'node group update', example: '--name developers --members ann,raj --target _all' },
    }),
    delete: change({
      ...named,
      name: 'node.group.delete',
      summary: 'Delete a group',
      route: 'DELETE /group/{name}',
      input: { name: groupName },
      destructive: true,
      cli: { words: 'node group delete', example: '--name developers --target _all' },
    }),
  },
};
