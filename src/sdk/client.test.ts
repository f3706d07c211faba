import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  begun,
  ENDED,
  events,
  finished,
  JOB_ID,
  json,
  result,
  useMockController,
  wrote,
} from '../../test/harness/mock-controller.ts';
import { freePort } from '../../test/harness/program.ts';
import { follow } from './follow.ts';
import { ApiError, Client, ConnectionError, InputError, type JobEvent, manifest } from './index.ts';

const mock = useMockController();
const client = () => new Client({ url: `${mock.url}/`, token: 'secret', headers: { 'X-Extra': 'yes' } });

async function all<T>(items: AsyncIterable<T>) {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}

afterEach(() => void vi.restoreAllMocks());

describe('requests', () => {
  it('has a method for every definition', () => {
    const made = client();
    for (const { service, verb } of manifest.definitions) expect(made[service][verb]).toBeTypeOf('function');
  });

  // biome-ignore format: a table
  it.each<[string, (client: Client) => Promise<unknown>, string, unknown?]>([
    ['no input', (c) => c.hostname.get('role:web,!a', { wait: '2s' }), 'GET /api/node/role%3Aweb%2C!a/hostname?wait=2s'],
    ['a field named like the target', (c) => c.hostname.update('a', { hostname: 'b' }), 'PUT /api/node/a/hostname', { hostname: 'b' }],
    ['path and body', (c) => c.sysctl.update('a', { key: 'x/../y?', value: '1' }, { dry_run: true }), 'PUT /api/node/a/sysctl/x%2F..%2Fy%3F?dry_run=true', { value: '1' }],
    ['a query', (c) => c.log.query('a', { since: '1 h&x', lines: undefined }), 'GET /api/node/a/log?since=1%20h%26x'],
    ['a DELETE with a body', (c) => c.dns.delete('a', { interface_name: 'eth0' }), 'DELETE /api/node/a/network/dns', { interface_name: 'eth0' }],
    ['an endpoint', (c) => c.agent.list(), 'GET /api/agent'],
    ['an operation by name', (c) => c.run('node.status.get', '_all'), 'GET /api/node/_all'],
    ['an endpoint by name', (c) => c.call('job.list', { limit: 2 }), 'GET /api/job?limit=2'],
    ['misspelt names, for the server to refuse', (c) => c.sysctl.delete('a', { key: 'k', forse: [1, 2] }, { dryRun: true }), 'DELETE /api/node/a/sysctl/k?forse=1&forse=2&dryRun=true'],
  ])('sends %s', async (_, call, line, body) => {
    await call(client());
    expect(mock.seen.map(({ method, url, body }) => [`${method} ${url}`, body ? JSON.parse(body) : undefined])).toEqual([[line, body]]);
  });

  it('sends the token, further headers, the idempotency key and its wish for keep-alives', async () => {
    await client().hostname.get('a', { idempotency_key: 'k' });
    expect(mock.seen[0]).toMatchObject({
      url: '/api/node/a/hostname',
      headers: { authorization: 'Bearer secret', 'x-extra': 'yes', 'idempotency-key': 'k', prefer: 'processing' },
    });
  });

  it.each<[string, (client: Client) => Promise<unknown>]>([
    ['the target must not be empty', (c) => c.hostname.get('')],
    ['the target is required', (c) => c.hostname.get(undefined)],
    ['the target cannot be ".."', (c) => c.hostname.get('..')],
    ['key must not be empty', (c) => c.sysctl.delete('a', { key: '' })],
    ['name cannot be "."', (c) => c.file.delete({ name: '.' })],
    ['id is required', (c) => c.job.get({})],
    ['its path is that of file.stale', (c) => c.file.get({ name: 'stale' })],
    ['too many arguments for hostname.get', (c) => c.hostname.get('a', {}, { dry_run: true })],
    ['there is no query or change named "job.get"', (c) => c.run('job.get', 'a')],
  ])('sends nothing when %s', async (message, call) => {
    const error = await call(client()).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
    expect(mock.seen).toEqual([]);
  });

  it.each([['é\r\n'], [new TextEncoder().encode('é\r\n')], [new Blob(['é\r\n'])]])(
    'uploads the file last',
    async (file) => {
      await client().file.upload({ file, name: 'motd', force: true });
      const [{ url, headers, body }] = mock.seen;
      const form = await new Response(body, { headers: { 'content-type': headers['content-type'] } }).formData();
      expect([url, [...form.keys()], await form.get('file').text()]).toEqual([
        '/api/file?force=true',
        ['name', 'file'],
        'é\r\n',
      ]);
    },
  );
});

describe('answers', () => {
  const page = (status: number) => (response) => response.writeHead(status, { 'content-type': 'text/html' }).end('<p>');

  it.each([
    ['a refusal', json({ error: 'no such host' }, 400), ApiError, /^no such host$/],
    ["a proxy's error page", page(502), ApiError, /answered with HTTP status 502$/],
    ['another web server', page(200), ConnectionError, /does not answer like an OSAPI controller: it sent text\/html/],
    ['a cut connection', (response) => response.destroy(), ConnectionError, /cannot reach the controller at http/],
  ])('names %s', async (_, answer, type, message) => {
    mock.answers = [answer];
    const error = await client()
      .agent.list()
      .catch((caught) => caught);
    expect(error).toBeInstanceOf(type);
    expect(error.message).toMatch(message);
  });

  it('names a refused connection', async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    await expect(new Client({ url }).agent.list()).rejects.toThrow(
      `cannot reach the controller at ${url}: connection refused`,
    );
  });

  it("rejects with an aborted signal's reason", async () => {
    const controller = new AbortController();
    mock.answers = [() => controller.abort(new Error('enough'))];
    await expect(client().hostname.get('a', { signal: controller.signal })).rejects.toThrow(/^enough$/);
  });

  it('reads JSON Lines that are split inside a character', async () => {
    const bytes = Buffer.from('{"user":"é"}\n{"user":"b"}\n');
    const body = (async function* () {
      for (const byte of bytes) yield Uint8Array.of(byte);
    })();
    const transport = async () => ({ status: 200, contentType: 'application/jsonl', body });
    expect(await all(new Client({ url: '', transport }).audit.export())).toEqual([{ user: 'é' }, { user: 'b' }]);
  });
});

describe('following a job', () => {
  it('resumes through an outage, says nothing twice, and sorts the results', async () => {
    const [a, b] = [result('a'), result('b')];
    mock.answers = [
      events([begun(2), finished(b), wrote('a', 0, 'one ')], 'cut'),
      json({ error: 'the broker is away' }, 503),
      events([begun(2), finished(b), wrote('a', 0, 'one two'), finished(a), ENDED]),
    ];
    const told: JobEvent[] = [];
    const reply = await client().command.exec('_all', { command: 'x' }, { onEvent: (event) => told.push(event) });
    expect(reply).toEqual({ job_id: JOB_ID, results: [a, b] });
    expect(told).toEqual([begun(2), finished(b), wrote('a', 0, 'one '), wrote('a', 4, 'two'), finished(a), ENDED]);
    expect(mock.seen.map(({ method, url }) => `${method} ${url}`)).toEqual([
      'POST /api/node/_all/command/exec',
      ...Array(2).fill(`GET /api/job/${JOB_ID}/events`),
    ]);
  });

  it('never submits again when the connection breaks before the job is known', async () => {
    mock.answers = [events([], 'cut')];
    await expect(client().hostname.get('a', { onEvent() {} })).rejects.toBeInstanceOf(ConnectionError);
    expect(mock.seen).toHaveLength(1);
  });

  it('gives up after a while, and names the job', async () => {
    const later = Date.now() + 600_000;
    mock.answers = [
      events([begun(1)]),
      (response) => vi.spyOn(Date, 'now').mockReturnValue(later) && response.destroy(),
    ];
    await expect(all(client().job.events({ id: JOB_ID }))).rejects.toMatchObject({
      name: 'ConnectionError',
      job_id: JOB_ID,
    });
  });

  it('gives each character of output once, however the pieces overlap', async () => {
    const pieces = fc.array(fc.tuple(fc.nat(5), fc.nat(9)));
    await fc.assert(
      fc.asyncProperty(fc.string({ minLength: 40, maxLength: 80 }), pieces, async (whole, steps) => {
        let end = 0;
        async function* stream() {
          for (const [back, length] of steps) {
            const from = Math.max(0, end - back);
            yield wrote('a', from, whole.slice(from, from + length));
            end = Math.min(whole.length, Math.max(end, from + length));
          }
          yield ENDED;
        }
        const told = await all(follow(stream(), stream));
        expect(told.map((event) => event.text ?? '').join('')).toBe(whole.slice(0, end));
      }),
    );
  });
});
