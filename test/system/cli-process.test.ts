// What only the built program can show, against a mock controller: terminals, pipes, stdin and what it loads.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { basename, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { manifestPlugin } from '../../scripts/manifest-plugin.ts';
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
} from '../harness/mock-controller.ts';
import { freePort, Program, type ProgramOptions, projectRoot } from '../harness/program.ts';
import { useFolder } from '../harness/scratch.ts';
import { commandLine, onTerminal } from '../harness/terminal.ts';

const mock = useMockController();
const folder = useFolder();

function start(line: string, options: ProgramOptions = {}) {
  const settings = { state_dir: folder, 'controller.client.url': mock.url, ...options.settings };
  return new Program(line.split(' '), { ...options, settings });
}

const osapi = (line: string, options?: ProgramOptions) => start(line, options).ended;

describe('the program', () => {
  it('exits with 3 when the controller is away', async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    expect(await osapi(`client node status --url ${url}`)).toEqual({
      code: 3,
      stdout: '',
      stderr: `error: cannot reach the controller at ${url}: connection refused\n`,
    });
  });

  it('reads a secret from stdin', async () => {
    await osapi('client node user password --name u --password -', { input: ' pass word\n' });
    expect(JSON.parse(mock.seen[0].body)).toEqual({ password: ' pass word' });
  });

  it('asks for a secret on a terminal, and does not show it', async () => {
    const keys = join(folder, 'keys');
    const typing = `(until [ -e ${keys} ]; do sleep 0.05; done; printf 'hunter2\\r') | "$@"`;
    const wrap = (argv: string[]) => ['sh', '-c', typing, 'sh', ...onTerminal(argv)];
    const program = start('client node user password --name u --password -', { wrap });
    await program.printed('password: ').finally(() => writeFileSync(keys, ''));
    expect((await program.ended).stdout).not.toContain('hunter2');
    expect(JSON.parse(mock.seen[0].body)).toEqual({ password: 'hunter2' });
  });

  it('fails when its output cannot be written', async () => {
    const wrap = (argv: string[]) => ['sh', '-c', `${commandLine(argv)} >/dev/full`];
    expect(await osapi('version', { wrap })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: .*no space left.*\n$/),
    });
  });

  it('shows on a terminal how far a job is, and erases that for the results', async () => {
    const ending = [finished(result('b')), ENDED].map((event) => `data: ${JSON.stringify(event)}\n\n`).join('');
    let finish = () => {};
    mock.answers = [
      (response, request) => {
        events([begun(2), finished(result('a', { status: 'failed', error: 'it broke' }))], 'stay')(response, request);
        finish = () => void response.end(ending);
      },
    ];
    const program = start('client node hostname', { wrap: onTerminal, env: { TERM: 'xterm', NO_COLOR: '1' } });
    await program.printed(/failed +a +it broke\r\n1 of 2 hosts done, 1 failed/);
    finish();
    const last = (await program.ended).stdout.split('\x1b[2A\x1b[J').at(-1);
    expect(last).toMatch(/^HOSTNAME.*2 hosts: 1 ok, 1 failed/s);
  });

  it('shows its requests with --debug, but not its token', async () => {
    const settings = { 'controller.client.security.bearer_token': 'the-secret' };
    mock.answers = [json({ job_id: JOB_ID }, 202)];
    const { stdout, stderr } = await osapi('client node hostname --async --json --debug', { settings });
    expect(JSON.parse(stdout)).toEqual({ job_id: JOB_ID });
    expect(stderr).toMatch(/^> GET \S+\/api\/node\/_any\/hostname\?async=true\n< 202 after \d+ ms\n$/);
  });

  it('describes a token, and makes none that is limited to any one host', async () => {
    const { stdout: token } = await osapi('token generate -r read -u ana --target group:web');
    expect((await osapi(`token validate -t ${token.trim()}`)).stdout).toMatch(/ana.*read.*group:web/s);
    expect(await osapi('token generate -r read -u ana --target _any')).toMatchObject({
      stdout: '',
      stderr: expect.stringContaining('must name a set of hosts'),
    });
  });

  it('ends quietly when its reader has had enough', async () => {
    mock.answers = [job([result('a', { stdout: 'line\n'.repeat(200_000), exit_code: 0 })])];
    const wrap = (argv: string[]) => ['bash', '-o', 'pipefail', '-c', `${commandLine(argv)} | head -1`];
    expect(await osapi('client node command exec --command x --stdout', { wrap })).toEqual({
      code: 0,
      stdout: 'line\n',
      stderr: '',
    });
  });

  it.each([
    ['colours', {}, true],
    ['heeds NO_COLOR', { NO_COLOR: '1' }, false],
  ])('fits a terminal and %s', async (_, env, isColored) => {
    const labels = { note: 'word '.repeat(40) };
    mock.answers = [job([result('a', { labels }), result('b', { labels })])];
    const { stdout } = await osapi('client node hostname', { wrap: onTerminal, env: { TERM: 'xterm', ...env } });
    expect(stdout.includes('\x1b[32mok')).toBe(isColored);
    const lines = stripVTControlCharacters(stdout).split(/\r\n?/);
    expect(lines).toContain('2 hosts: 2 ok');
    expect(lines.filter((line) => line.length > 80)).toEqual([]);
  });

  it('sends its span as the parent of the request', async () => {
    const settings = { 'telemetry.tracing.enabled': true, 'telemetry.tracing.exporter': 'stdout' };
    const { name, trace_id, span_id } = JSON.parse((await osapi('client node hostname --json', { settings })).stderr);
    expect(mock.seen[0].headers.traceparent).toBe(`00-${trace_id}-${span_id}-01`);
    expect(name).toBe('osapi client node hostname get');
  });

  it('trusts a private CA only when told to', async () => {
    const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
    const request = 'req -x509 -nodes -newkey ed25519 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (_, response) =>
      json({ version: '9' })(response),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const line = `client version -j --url https://127.0.0.1:${server.address().port}`;
    const ended = await Promise.all([osapi(line), osapi(line, { settings: { 'controller.client.ca': cert } })]);
    server.close();
    expect(ended).toMatchObject([
      { code: 3, stderr: expect.stringMatching(/self.signed/) },
      { code: 0, stdout: '{"version":"9"}\n' },
    ]);
  });
});

describe('the build', () => {
  it('says what to do when it is missing, and needs no node_modules', async () => {
    const wrap = ([node, , ...args]: string[]) => [node, join(folder, 'bin/osapi'), ...args];
    cpSync(join(projectRoot, 'bin'), join(folder, 'bin'), { recursive: true });
    expect(await osapi('version', { wrap })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('npm run build'),
    });
    cpSync(join(projectRoot, 'dist'), join(folder, 'dist'), { recursive: true });
    writeFileSync(join(folder, 'osapi.yaml'), 'debug: false\n');
    const made = await osapi(`token generate -r read -u a -f ${folder}/osapi.yaml`, { wrap });
    expect(made).toMatchObject({ code: 0, stdout: expect.stringMatching(/^ey\S+\n$/) });
  });

  /** What a client command loads, in a copy of the program that has the bytecode of this Node. */
  async function loadedChunks(): Promise<{ path: string; compiled: boolean }[]> {
    const copy = mkdtempSync(join(folder, 'copy-'));
    for (const name of ['bin', 'dist']) cpSync(join(projectRoot, name), join(copy, name), { recursive: true });
    execFileSync(process.execPath, [join(projectRoot, 'scripts/bytecode.cjs'), join(copy, 'dist')]);
    const probe = `const vm = require('node:vm');
      vm.Script = class extends vm.Script {
        constructor(source, options) {
          super(source, options);
          console.error(JSON.stringify({ path: options.filename, compiled: this.cachedDataRejected !== false }));
        }
      }`;
    writeFileSync(join(copy, 'probe.cjs'), probe);
    const { stderr } = await osapi('client node hostname get', {
      env: { NODE_OPTIONS: `--require ${copy}/probe.cjs` },
      wrap: ([node, , ...args]) => [node, join(copy, 'bin/osapi'), ...args],
    });
    return stderr
      .split('\n')
      .filter((line) => line.startsWith('{'))
      .map((line) => JSON.parse(line));
  }

  it('compiles nothing but its entry for a client command', async () => {
    const compiled = (await loadedChunks()).filter(({ compiled }) => compiled);
    expect(compiled.map(({ path }) => basename(path))).toEqual(['cli.cjs']);
  });

  it('loads only four small packages for a client command', async () => {
    const sources = (await loadedChunks()).flatMap(
      ({ path }) => JSON.parse(readFileSync(`${path}.map`, 'utf8')).sources,
    );
    const packages = new Set(sources.flatMap((source) => /node_modules\/([^/]+)/.exec(source)?.[1] ?? []));
    expect([...packages].sort()).toEqual(['commander', 'eventsource-parser', 'fastest-levenshtein', 'picocolors']);
  });

  it.each([
    ['the SDK', 'src/sdk/index.ts', [manifestPlugin], false],
    ['the catalog', 'src/catalog/manifest.ts', [], true],
  ])('can put %s in a browser', async (_, entry, plugins, hasZod) => {
    const options = { absWorkingDir: projectRoot, bundle: true, write: false, metafile: true, plugins };
    const { metafile } = await build({ ...options, entryPoints: [entry], platform: 'browser' });
    expect(Object.keys(metafile.inputs).some((path) => path.includes('/zod/'))).toBe(hasZod);
  });
});
