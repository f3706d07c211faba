// Command lines, run in this process against a mock controller. test/system/cli*.test.ts runs the built program.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import {
  begun,
  ENDED,
  events,
  finished,
  JOB_ID,
  job,
  json,
  result,
  useMockController,
  wrote,
} from '../../test/harness/mock-controller.ts';
import { manifest } from '../catalog/manifest.ts';
import { reportFailure } from './failure.ts';
import { run } from './program.ts';

const mock = useMockController();
let folder: string;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'osapi-cli-'));
  writeFileSync(join(folder, 'controller.url'), mock.url);
  writeFileSync(join(folder, 'admin.token'), 'generated');
  vi.stubEnv('OSAPI_STATE_DIR', folder);
});

afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

/** Splits the line as a shell would. */
async function osapi(line: string) {
  const args = execFileSync('sh', ['-fc', `printf '%s\\0' ${line}`], { encoding: 'utf8' })
    .split('\0')
    .slice(0, -1);
  const ended = { code: 0, stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    vi.spyOn(process[stream], 'write').mockImplementation((text) => {
      ended[stream] += text;
      return true;
    });
  }
  ended.code = await run(args).then(() => Number(process.exitCode ?? 0), reportFailure);
  process.exitCode = undefined;
  vi.restoreAllMocks();
  return ended;
}

describe('flags', () => {
  // biome-ignore format: a table
  it.each([
    ['client node hostname', 'GET /api/node/_any/hostname'],
    ['-j client -T get node hostname get --wait=2s', 'GET /api/node/get/hostname?wait=2s'],
    ['client node sysctl --key k delete', 'DELETE /api/node/_only/sysctl/k'],
    ['client node sysctl delete --key k -T_any --dry-run --batch 10%', 'DELETE /api/node/_any/sysctl/k?dry_run=true&batch=10%25'],
    [`client node command exec --command ls --args '-l,"a,b"' --args -j --args --x=false`, 'POST /api/node/_any/command/exec', { command: 'ls', args: ['-l', 'a,b', '-j', '--x=false'] }],
    ['client node network interface update --name e --dhcp4=false --no-dhcp6 --wakeonlan=true --mtu 1400', 'PUT /api/node/_only/network/interface/e', { dhcp4: false, dhcp6: false, wakeonlan: true, mtu: 1400 }],
    [`client node user update --name u --unlock --groups ''`, 'PUT /api/node/_only/user/u', { lock: false, groups: [] }],
    [`client node file deploy --object o --path /p --var a=007,b=c=d --var 'e="f,g"' --var '{"n":[1]}'`, 'POST /api/node/_only/file/deploy', { object_name: 'o', path: '/p', vars: { a: '007', b: 'c=d', e: 'f,g', n: [1] } }],
    [`client node network route create --interface e --route '10.0.0.0/8:10.1.0.1:5,fd00::/64:[fd01::1]' --route '{"to":"a"}'`, 'POST /api/node/_only/network/route/e', { routes: [{ to: '10.0.0.0/8', via: '10.1.0.1', metric: 5 }, { to: 'fd00::/64', via: 'fd01::1' }, { to: 'a' }] }],
    ['client agent list -T a', 'GET /api/agent?target=a'],
    ['client agent list --pending', 'GET /api/agent/pending'],
  ])('%s', async (line, request, body?) => {
    expect((await osapi(line)).code).toBe(0);
    expect(mock.seen.map(({ method, url, body }) => [`${method} ${url}`, body ? JSON.parse(body) : undefined])).toEqual([[request, body]]);
  });

  it.each([
    ['client nod status', 'osapi client has no command "nod" (did you mean node?)'],
    ['client sysctl list', '(did you mean node sysctl?)'],
    ['client node sysctl --dry-run lst', 'has no command "lst" (did you mean list?)'],
    ['client node sysctl', 'Usage: osapi client node sysctl'],
    ['client node status web-01', 'too many arguments'],
    ['client node status --targt a', '--target'],
    ['client node sysctl update', '--key and --value are required'],
    ['client node status -T a --target b', '--target is given twice'],
    ["client node status -T ''", 'the target must not be empty'],
    ['client node power reboot --message --dry-run', '--message needs a value'],
    ['client node status --dry-run=maybe', '--dry-run must be true or false, not "maybe"'],
    ['client node process get --pid 1.5', '--pid must be a whole number, not "1.5"'],
    ['client node user update --name u --lock --unlock', 'cannot be used with'],
    ['client node file deploy --object o --path /p --var a', '--var takes key=value or JSON'],
    ["client job add --operation x --data '{'", '--data is not valid JSON'],
    ['client node network route create --interface e --route x', '--route must be TO:VIA'],
    ['client agent list --pending -T a', '--target cannot be used with --pending'],
    ['client node command exec --command x --async --stdout', 'there is no output to print'],
    ['client file upload --name a --file /no/such', 'cannot read /no/such: there is no such file'],
    ['client me --url localhost', '--url must be an http:// or https:// address'],
    ['token generate -r admn -u a', 'there is no role "admn" (did you mean admin?)'],
    ['token generate -r read -u a -p node:reed', 'there is no permission "node:reed" (did you mean node:read'],
    ['token generate -r read -u a --expires-in soon', '--expires-in must be a duration'],
    ["token generate -r read -u a -T '!a'", 'only leaves hosts out'],
  ])('refuses %s', async (line, message) => {
    expect(await osapi(line)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
    expect(mock.seen).toEqual([]);
  });

  it('takes the example of every command of the catalog', async () => {
    const local = / (--(file|output) |-$|- )|[$`<]/;
    const lines = manifest.definitions
      .flatMap(({ commands }) => commands.flatMap(({ words, example }) => (example ? `${words} ${example}` : [])))
      .filter((line) => !local.test(line));
    for (const line of lines) expect([line, await osapi(`client ${line}`)]).toMatchObject([line, { code: 0 }]);
    expect(mock.seen.length).toBeGreaterThan(40);
  });
});

describe('tokens', () => {
  it.each([
    ['the generated one to the local controller', () => '', undefined, 'Bearer generated'],
    [
      'the generated one to the local controller by its address',
      () => `--url ${mock.url}/`,
      undefined,
      'Bearer generated',
    ],
    ['none to another controller', () => `--url ${mock.url}/other`, undefined, undefined],
    ['a configured one anywhere', () => `--url ${mock.url}/other`, 'mine', 'Bearer mine'],
  ])('sends %s', async (_, flags, configured, header) => {
    vi.stubEnv('OSAPI_CONTROLLER_CLIENT_SECURITY_BEARER_TOKEN', configured);
    await osapi(`client me ${flags()}`);
    expect(mock.seen.map(({ headers }) => headers.authorization)).toEqual([header]);
  });

  it('says where a missing token goes', async () => {
    mock.answers = [json({ error: 'no token' }, 401)];
    expect((await osapi(`client me --url ${mock.url}/other`)).stderr).toContain(
      'OSAPI_CONTROLLER_CLIENT_SECURITY_BEARER_TOKEN',
    );
  });

  it('validates what it generates, and nothing else', async () => {
    const token = (
      await osapi('token generate -r read,write -u ci -p node:read -T env:dev --expires-in 1h')
    ).stdout.trim();
    const claims = JSON.parse((await osapi(`token validate -j -t ${token}`)).stdout);
    expect(claims).toMatchObject({
      subject: 'ci',
      roles: ['read', 'write'],
      permissions: ['node:read'],
      target: 'env:dev',
    });
    expect((Date.parse(claims.expires_at) - Date.now()) / 3_600_000).toBeCloseTo(1, 1);
    expect(await osapi(`token validate -t a${token}`)).toMatchObject({ code: 1, stdout: '' });
  });
});

describe('results', () => {
  const ran = (hostname: string, stdout: string, exit_code = 0, stderr = '') =>
    result(hostname, { stdout, stderr, exit_code, status: exit_code ? 'failed' : 'ok' });
  const down = result('down', { status: 'failed', error: 'unreachable' });

  it('shows a dry run with its diff once for the hosts that share it', async () => {
    const plan = { changed: true, changes: [{ description: 'Write it', diff: '-a\n+b\x07\n' }], warnings: ['mind'] };
    mock.answers = [
      job([result('a', plan), result('b', plan), result('c', { status: 'skipped', error: 'no systemd' })]),
    ];
    expect(await osapi('client node sysctl delete --key k -T _all --dry-run')).toEqual({
      code: 0,
      stdout: [
        'HOSTNAME  STATUS   WOULD CHANGE\na         ok       yes\nb         ok       yes\nc         skipped  no',
        'Planned on a, b:\n  * Write it\n    -a\n    +b\\x07',
        'Warning from a, b:\n  mind',
        'Skipped on c:\n  no systemd\n',
      ].join('\n\n'),
      stderr: `\nJob ${JOB_ID}\nThis was a dry run: nothing was changed.\n3 hosts: 2 ok, 1 skipped; 2 would change\n`,
    });
  });

  it('leaves no host out of a list', async () => {
    mock.answers = [job([result('a', { entries: [{ key: 'k', value: '1' }] }), result('b', { entries: [] }), down])];
    expect(await osapi('client node sysctl list -T _all')).toMatchObject({
      code: 1,
      stdout: 'HOSTNAME  KEY  VALUE\na         k    1\n\nNone on b.\n\nFailed on down:\n  unreachable\n',
    });
  });

  // biome-ignore format: a table
  it.each([
    ['', [ran('a', 'hi\n')], { code: 0, stdout: 'HOSTNAME  STATUS  EXIT  STDOUT\na         ok      0     hi\n', stderr: '' }],
    ['', [ran('a', '1\n2', 0, 'e')], { stdout: expect.stringContaining('Output of a:\n  1\n  2\n  stderr:\n  e\n') }],
    ['--stdout', [ran('a', 'x\x1b', 7, 'e')], { code: 7, stdout: 'x\x1b', stderr: '' }],
    ['--stdout --stderr', [ran('a', '1\n2', 3), ran('b', '', 9, 'e\n')], { code: 9, stdout: 'a | 1\na | 2\n', stderr: 'b | e\n' }],
    ['--stdout', [ran('a', 'x'), down], { code: 1, stdout: 'a | x\n', stderr: 'down failed: unreachable\n' }],
    ['--json', [down], { code: 1, stdout: `${JSON.stringify({ job_id: JOB_ID, results: [down] })}\n`, stderr: '' }],
    ['--async', [], { code: 0, stdout: `${JOB_ID}\n` }],
  ])('shows a command with "%s"', async (flags, results, ended) => {
    mock.answers = [job(results)];
    expect(await osapi(`client node command exec --command x ${flags}`)).toMatchObject(ended);
  });

  it.each(['node command exec --command x --follow', `job follow --job-id ${JOB_ID}`])(
    'prints whole lines for %s',
    async (line) => {
      const ends = [finished(ran('a', 'one\ntwo\nthree')), finished(ran('b', 'lost\nkept\n')), ENDED];
      const live = [wrote('a', 0, 'on'), wrote('b', 5, 'kept\n'), wrote('a', 2, 'e\ntw')];
      mock.answers = [events([begun(2), ...live, ...ends]), json({ error: 'not allowed' }, 403)];
      expect((await osapi(`client ${line}`)).stdout).toBe(
        "b | [5 characters are only in the job's result]\nb | kept\na | one\na | two\na | three\n" +
          'HOSTNAME  STATUS  EXIT\na         ok      0\nb         ok      0\n',
      );
    },
  );

  it("prints a refusal's body with --json, and its sentence on stderr", async () => {
    mock.answers = [json({ error: 'no' }, 403)];
    expect(await osapi('client me -j')).toEqual({ code: 1, stdout: '{"error":"no"}\n', stderr: 'error: no\n' });
  });
});

describe('an export', () => {
  const lines = (isWhole: boolean) => (response) =>
    response
      .writeHead(200, { 'content-type': 'application/jsonl' })
      .write('{"id":1}\n{"id":2}\n', () => (isWhole ? response.end() : response.destroy()));

  it.each([
    ['replaces the file when it is whole', true, 0, '{"id":1}\n{"id":2}\n'],
    ['leaves the file as it was when it breaks off', false, 3, 'old'],
  ])('%s', async (_, isWhole, code, content) => {
    mock.answers = [lines(isWhole)];
    writeFileSync(join(folder, 'out'), 'old');
    expect((await osapi(`client audit export --output ${folder}/out`)).code).toBe(code);
    expect(readFileSync(join(folder, 'out'), 'utf8')).toBe(content);
    expect(readdirSync(folder).sort()).toEqual(['admin.token', 'controller.url', 'out']);
  });
});

describe('bash completion', () => {
  it('completes words, flags and values', async () => {
    const cases = {
      cli: 'client',
      'client -T web node sys': 'sysctl',
      'client node sysctl get --k': '--key',
      'client job list --status par': 'partial_failure',
      'client node status --target _': '_all _any',
      'client file upload --file ': '',
      'completion ': 'bash zsh fish',
    };
    const tries = Object.keys(cases).map((line) => {
      const words = `osapi ${line}`.split(' ');
      return `COMP_WORDS=('${words.join("' '")}') COMP_CWORD=${words.length - 1}; _osapi; echo "\${COMPREPLY[*]}"`;
    });
    const input = [(await osapi('completion bash')).stdout, ...tries].join('\n');
    expect(execFileSync('bash', { input, encoding: 'utf8' })).toBe(`${Object.values(cases).join('\n')}\n`);
  });
});
