import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkSavable, ensurable, InvalidStack, readStack, withoutSecrets, writeStack } from './index.ts';

const WEB = `name: web
target: group:web
blocks:
  - name: nginx
    op: node.package.install
    with: { name: nginx, version: 2.30 }
  - name: backlog
    ensure: node.sysctl
    with: { key: net.core.somaxconn, value: 4096 }
  - name: config
    op: file.deploy.execute
    source: ./nginx.conf
    with:
      path: /etc/nginx/nginx.conf
      mode: 0644
      vars: { port: 80, tls: true, php: 8.10, zip: 01234, quoted: "1", país: no }
  - name: test
    op: command.shell.execute
    with:
      timeout: 010
      command: |
        nginx -t
        echo naïve
    only_if_changed: [config]
    batch: 1
`;

async function readSource(path: string) {
  if (path !== './nginx.conf') throw new Error(`there is no ${path}`);
  return new Uint8Array([1]);
}

const read = async (content) => (await readStack(content, { file: 'web.yaml', readSource })).stack;

async function problems(content): Promise<string[]> {
  const error = await read(content).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InvalidStack);
  return error.message.split('\n');
}

describe('reading', () => {
  it('gives each value the type of its field', async () => {
    const { blocks } = await read(WEB);
    expect(blocks.map((block) => block.with)).toEqual([
      { name: 'nginx', version: '2.30' },
      { key: 'net.core.somaxconn', value: '4096' },
      {
        path: '/etc/nginx/nginx.conf',
        mode: '0644',
        vars: { port: 80, tls: true, php: '8.10', zip: '01234', quoted: '1', país: 'no' },
      },
      { timeout: 10, command: 'nginx -t\necho naïve\n' },
    ]);
    expect(blocks[3].batch).toBe(1);
  });

  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${WEB}`)],
    ['CRLF', Buffer.from(WEB.replaceAll('\n', '\r\n'))],
    ['CRLF, as text', `\ufeff${WEB.replaceAll('\n', '\r\n')}`],
    ['UTF-16 LE', Buffer.from(`\ufeff${WEB.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\ufeff${WEB}`, 'utf16le').swap16()],
  ])('reads a file with %s the same', async (_, content) => {
    expect(await read(content)).toEqual(await read(WEB));
  });

  it('reads JSON, an empty with, yes for true, and a fact reference in place of an address', async () => {
    expect(await read(JSON.stringify(await read(WEB)))).toEqual(await read(WEB));
    const { blocks } = await read(`name: 1
blocks:
  - { name: 1, op: node.uptime.get, with: }
  - { name: 2, op: docker.create.execute, depends_on: [1], with: { image: a, auto_start: yes, dns: ['@fact.custom.dns'] } }`);
    expect(blocks).toMatchObject([
      { name: '1', with: {} },
      { depends_on: ['1'], with: { auto_start: true } },
    ]);
  });

  it('reads back what it writes', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(
          fc.oneof(fc.string(), fc.constantFrom('0644', '2.30', 'null', '~', 'yes', 'true', '1', 'a\n b\n', 'a\r\n')),
        ),
        async (args) => {
          const blocks = [
            { name: 'a', op: 'command.exec.execute', with: { command: 'echo', args } },
            { name: 'b', op: 'file.deploy.execute', with: { object_name: 'o', path: '/o', vars: { args, n: 1.5 } } },
          ];
          expect(await read(writeStack({ blocks, name: '007' }))).toEqual({ name: '007', blocks });
        },
      ),
    ));
});

describe('mistakes', () => {
  it.each([
    ['target:', 'taget:', '2: unknown field "taget" (did you mean target?)'],
    ['group:web', 'group:web,', '2: the target "group:web," is malformed: it has an empty term'],
    ['name: web', 'name: my web', '1: name must be made of letters, digits, - and _'],
    ['    batch: 1', '    bacth: 1', '25: block "test": unknown field "bacth" (did you mean batch?)'],
    ['batch: 1', 'batch: half', '25: block "test": batch must be a number of hosts or a percentage, such as 5 or 10%'],
    [
      'package.install',
      'package.instal',
      '5: block "nginx": unknown operation "node.package.instal" (did you mean node.package.install?)',
    ],
    [
      'file.deploy.execute',
      'file.deploy',
      '11: block "config": unknown operation "file.deploy" (did you mean file.deploy.execute?)',
    ],
    ['op: node.package.install', 'op: job.delete', '5: block "nginx": unknown operation "job.delete"'],
    [
      'ensure: node.sysctl',
      'ensure: node.sysctl.create',
      '8: block "backlog": cannot ensure "node.sysctl.create": for one operation, write op',
    ],
    ['    ensure: node.sysctl\n', '', '7: block "backlog": it needs exactly one of op and ensure'],
    [', value: 4096', '', '9: block "backlog": value is required'],
    ['mode: 0644', 'mod: 0644', '15: block "config": unknown field "mod" (did you mean mode?)'],
    ['mode: 0644', 'mode: [0644]', '15: block "config": mode must be text'],
    ['mode: 0644', 'mode:', '15: block "config": mode must be text'],
    ['mode: 0644', 'object_name: x', '12: block "config": give source or object_name, not both'],
    ['timeout: 010', 'timeout: soon', '20: block "test": timeout must be a number'],
    ['./nginx.conf', './gone', '12: block "config": there is no ./gone'],
    [
      'batch: 1',
      'source: ./nginx.conf',
      '25: block "test": command.shell.execute deploys no file, so it takes no source',
    ],
    ['[config]', '[confg]', '24: block "test": no block is named "confg" (did you mean config?)'],
    ['[config]', 'config', '24: block "test": only_if_changed must be a list'],
    ['name: backlog', 'name: nginx', '7: block "nginx": an earlier block has this name'],
    ['  - name: backlog\n   ', '  -', '7: block 2: name is required'],
    ['batch: 1', 'depends_on: [test]', '25: blocks wait for each other: test -> test'],
    [
      '    ensure:',
      '    depends_on: [config]\n    ensure:',
      '8: blocks wait for each other: backlog -> config -> backlog (without depends_on, a block waits for the one above)',
    ],
    ['mode: 0644', 'path: /again', '15: blocks.2.with.path is given twice'],
    [WEB, '', '1: a stack must be a map, with a name and blocks'],
    [WEB, 'name: web\nblocks: []', '2: blocks must not be empty'],
    [WEB, 'name: web\nblocks:\n  - uptime', '3: block 1: it must be a map, with a name and an op'],
  ])('names the line where %j becomes %j', async (from, to, message) => {
    expect(await problems(WEB.replace(from, to))).toEqual([`web.yaml:${message}`]);
  });

  it('names those of several blocks at once, in order', async () => {
    const found = await problems(WEB.replace('batch', 'b').replace('./nginx', './x').replace('2.30', '[]'));
    expect(found.map((line) => line.split(':')[1])).toEqual(['6', '12', '25']);
  });

  it('refuses a legacy code page', async () => {
    expect(await problems(Buffer.from(WEB, 'latin1'))).toEqual([
      'cannot read web.yaml: line 16 is not valid UTF-8: save the file as UTF-8',
    ]);
  });

  it('never fails in another way, whatever is cut from a file', () =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(WEB.length),
        fc.nat(40),
        fc.constantFrom('', '[', '{}', '~', '*a', '- ', ': '),
        (at, cut, put) =>
          read(WEB.slice(0, at) + put + WEB.slice(at + cut)).then(
            () => {},
            (error) => void expect(error.message).toMatch(/^web\.yaml:\d+: /),
          ),
      ),
    ));
});

it('can ensure whatever has a create and an update', () => {
  expect(ensurable()).toEqual(expect.arrayContaining(['node.sysctl', 'node.user', 'schedule.cron']));
  expect(ensurable()).not.toContain('node.package');
});

it('keeps secret fields out of what is saved', () => {
  const stack = {
    name: 's',
    blocks: [{ name: 'u', ensure: 'node.user', with: { name: 'ops', password: 'hunter22' } }],
  };
  expect(checkSavable(stack)).toEqual([
    {
      path: ['blocks', 0, 'with', 'password'],
      message: 'block "u": password is secret, so it cannot be in a saved stack',
    },
  ]);
  expect(withoutSecrets(stack).blocks[0].with).toEqual({ name: 'ops' });
});
