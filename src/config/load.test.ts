import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { useFolder } from '../../test/harness/scratch.ts';
import { loadConfig, SETTINGS, variableOf } from './load.ts';
import { UsageError } from './setting.ts';

const folder = useFolder();
const file = join(folder, 'osapi.yaml');
afterEach(() => vi.restoreAllMocks());

function load(content, env = {}, flags = {}) {
  writeFileSync(file, content);
  return loadConfig({ file, env, flags });
}

async function refusal(content, env = {}) {
  const error = await load(content, env).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  return error.message.replaceAll(file, 'osapi.yaml');
}

const at = (config, key) => key.split('.').reduce((inner, name) => inner[name], config);
const nested = (key, value) => key.split('.').reduceRight((inner, name) => ({ [name]: inner }), value);

describe('defaults', () => {
  it.each(['', '# nothing yet\n', '---\n', 'agent:\n  labels:\n  hostname: ""\ncontroller: ~\n'])(
    'need nothing: %j',
    async (content) => {
      expect(await load(content)).toMatchObject({
        debug: false,
        controller: { api: { port: 8080, job_timeout: 30_000 }, forget_after: 86_400_000, pki: { enabled: false } },
        agent: { hostname: undefined, max_jobs: 10, consumer: { name: 'jobs-agent', max_deliver: 5 } },
        nats: { server: { port: 4222 }, registry: { storage: 'memory', ttl: 30_000 }, kv: { bucket: 'job-queue' } },
      });
    },
  );

  it('listen on loopback only', async () => {
    const config = await load('');
    const hosts = [...SETTINGS.keys()].filter((key) => key.endsWith('.host')).map((key) => at(config, key));
    expect(new Set(hosts)).toEqual(new Set(['127.0.0.1', undefined]));
  });

  it('open up under advertise, except where a key says otherwise', async () => {
    expect(await load('advertise: hub.test\ncontroller: {api: {host: 10.0.0.1}}')).toMatchObject({
      controller: { api: { host: '10.0.0.1' }, pki: { enabled: true } },
      nats: { server: { host: '0.0.0.0' } },
    });
  });

  it.each([
    [0, { XDG_STATE_HOME: '/state' }, /^\/var\/lib\/osapi$/],
    [1000, { XDG_STATE_HOME: '/state' }, /^\/state\/osapi$/],
    [1000, {}, /\/\.local\/state\/osapi$/],
  ])('keep the state of uid %i with %j in %s', async (uid, env, path) => {
    vi.spyOn(process, 'geteuid').mockReturnValue(uid);
    expect((await load('', env)).state_dir).toMatch(path);
  });
});

describe('layers', () => {
  const content = 'controller: {api: {port: 1, job_timeout: 1h30m}}';
  const flags = { 'controller.api.port': { value: '3', where: '--port' } };

  it.each([
    ['the file', {}, {}, 1],
    ['the environment over the file', { OSAPI_CONTROLLER_API_PORT: '2' }, {}, 2],
    ['a flag over both', { OSAPI_CONTROLLER_API_PORT: '2' }, flags, 3],
    ['the file over an empty variable', { OSAPI_CONTROLLER_API_PORT: '' }, {}, 1],
    ["today's variable over an older one", { OSAPI_CONTROLLER_API_PORT: '2', OSAPI_API_SERVER_PORT: '4' }, {}, 2],
    ['no notice of a variable that is no key', { OSAPI_CONTROLLER_PORT: 'tcp://10.0.0.1:80' }, {}, 1],
  ])('take %s', async (_, env, given, port) => {
    expect((await load(content, env, given)).controller.api).toMatchObject({ port, job_timeout: 5_400_000 });
  });

  it('give every key a variable of its own', () => {
    expect(new Set([...SETTINGS.keys()].map(variableOf)).size).toBe(SETTINGS.size);
  });

  it.each([
    [{ OSAPI_AGENT_LABELS: 'a=1,b=2.30' }, { a: '1', b: '2.30' }],
    [
      { OSAPI_AGENT_LABELS: '{a: 1}', OSAPI_AGENT_LABELS_B: 'x' },
      { a: '1', b: 'x' },
    ],
    [{ OSAPI_AGENT_LABELS_DATA_CENTRE: 'Oslo' }, { role: 'web', data_centre: 'Oslo' }],
    [{ OSAPI_JOB_WORKER_LABELS_ROLE: 'db' }, { role: 'db' }],
  ])('read a map from %j', async (env, labels) => {
    expect((await load('agent: {labels: {role: web}}', env)).agent.labels).toEqual(labels);
  });

  it.each([
    ['a:1, b:2', ['a:1', 'b:2']],
    ['["a:1", "b:2"]', ['a:1', 'b:2']],
    ['[::1]:4222', ['[::1]:4222']],
    ['[]', []],
  ])('read a list from the variable %s', async (OSAPI_AGENT_NATS_SERVERS, servers) => {
    expect((await load('', { OSAPI_AGENT_NATS_SERVERS })).agent.nats.servers).toEqual(servers);
  });
});

describe('older spellings', () => {
  it.each([
    ['api.server.host', 'controller.api.host', 'old'],
    ['api.server.nats.host', 'controller.nats.host', 'old'],
    ['api.client.url', 'controller.client.url', 'http://old'],
    ['api.url', 'controller.client.url', 'http://old'],
    ['api.security.bearer_token', 'controller.client.security.bearer_token', 'old'],
    ['controller.api.nats.namespace', 'controller.nats.namespace', 'old'],
    ['job.worker.hostname', 'agent.hostname', 'old'],
    ['job.stream_name', 'nats.stream.name', 'old'],
    ['job.kv_bucket', 'nats.kv.bucket', 'old'],
    ['job.kv_response_bucket', 'nats.kv.response_bucket', 'old'],
    ['job.consumer_name', 'agent.consumer.name', 'old'],
  ])('%s sets %s, in the file and as a variable', async (old, key, value) => {
    expect(at(await load(stringify(nested(old, value))), key)).toBe(value);
    expect(at(await load('', { [variableOf(old)]: value }), key)).toBe(value);
  });

  it.each(['agent.queue_group', 'job.worker.queue_group', 'agent.privilege_escalation.enabled'])(
    '%s is accepted and has no effect',
    async (key) => expect(await load(stringify(nested(key, false)))).toEqual(await load('')),
  );
});

describe('text stays text', () => {
  it('in labels, names and keys', async () => {
    const key = '0'.repeat(8) + '1234567890'.repeat(3);
    const { agent, controller } = await load(`
      agent:
        hostname: 007
        labels: {version: 2.30, country: no, rack: 0x10, big: 1e3}
        nats: {auth: {username: true, password: ' 1_000 '}}
      controller: {api: {security: {signing_key: ${key}}}}`);
    expect(agent.hostname).toBe('007');
    expect(agent.labels).toEqual({ version: '2.30', country: 'no', rack: '0x10', big: '1e3' });
    expect(agent.nats.auth).toMatchObject({ username: 'true', password: ' 1_000 ' });
    expect(controller.api.security.signing_key).toBe(key);
  });

  it('in custom facts, which become numbers and booleans only where the spelling survives', async () => {
    const { agent } = await load(
      'agent: {facts: {custom: {a: [1, 2.5, 2.30, 007, "3", 12345678901234567890], b: {c: true, d: no}}}}',
    );
    expect(agent.facts.custom).toEqual({
      a: [1, 2.5, '2.30', '007', '3', '12345678901234567890'],
      b: { c: true, d: 'no' },
    });
  });
});

describe('a file', () => {
  const clean = 'agent:\n  facts:\n    custom:\n      motd: |\n        Grüße 🌍\n        two\n  max_jobs: 3\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  it.each([
    ['a BOM', `\ufeff${clean}`],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['UTF-16LE and CRLF', utf16(`\ufeff${clean.replaceAll('\n', '\r\n')}`)],
    ['UTF-16BE', utf16(`\ufeff${clean}`).swap16()],
    ['UTF-16 and no BOM', utf16(clean)],
    ['document marks', `---\n${clean}...\n`],
    ['a last, empty document', `${clean}---\n`],
  ])('saved with %s reads like a clean one', async (_, content) => {
    const config = await load(content);
    expect(config.agent.facts.custom).toEqual({ motd: 'Grüße 🌍\ntwo\n' });
    expect(config).toEqual(await load(clean));
  });

  it.each(['*shared', '[*shared, {host: later}]'])('can merge %s into a map', async (source) => {
    const config = await load(
      `controller: {nats: &shared {host: hub, port: 1}}\nagent: {nats: {port: 2, <<: ${source}}}`,
    );
    expect(config.agent.nats).toMatchObject({ host: 'hub', port: 2 });
  });

  it.each([
    [join(folder, 'absent.yaml'), 'there is no such file'],
    [folder, 'it is a folder'],
  ])('that cannot be read is named, with the reason', async (path, reason) => {
    await expect(loadConfig({ file: path, env: {} })).rejects.toThrow(`cannot read ${path}: ${reason}`);
  });
});

describe('a mistake stops the start', () => {
  // biome-ignore format: a table
  it.each([
    ['debug: true\nagent:\n  max_job: 3', '3: agent.max_job is not a known key; the nearest is agent.max_jobs'],
    ['controler:\n  api: {}', '1: controler is not a known key; the nearest is controller'],
    ['max_jobs: 3', '1: max_jobs is not a known key; the nearest is agent.max_jobs'],
    ['agent:\n  job_timeout: 3s', '2: agent.job_timeout is not a known key; the nearest is controller.api.job_timeout'],
    ['api:\n  server:\n    prot: 1', '3: api.server.prot is not a known key; the nearest is controller.api.port'],
    ['agent:\r\n\r\n  max_jobs: ten', '3: agent.max_jobs must be a whole number from 1 to 1000, not "ten"'],
    ['controller:\n  forget_after: 24', '2: controller.forget_after must be a duration such as 30s, 1h30m or 7d, at least 1s, not "24"'],
    ['nats: {kv: {storage: flie}}', '1: nats.kv.storage cannot be "flie" (did you mean file?)'],
    ['agent:\n  hostname: [a]', '2: agent.hostname must be a single value'],
    ['agent: yes', '1: agent must be a map of keys to values'],
    ['- debug', '1: the file must be a map of keys to values'],
    ['agent:\n  labels:\n    a.b: c', '3: agent.labels.a.b needs a name of up to 63 letters, digits, - and _'],
    ['agent:\n  consumer:\n    back_off:\n    - 1s\n    - soon', '5: agent.consumer.back_off.1 must be a duration'],
    ['api: {server: {port: 1}}\ncontroller: {api: {port: 2}}', '2: controller.api.port sets controller.api.port again, after osapi.yaml:1: api.server.port'],
    ['agent:\n  max_jobs: 1\nagent:\n  hostname: a', '3: agent is given twice'],
    ['debug: true\n---\nagent: {max_jobs: 1}', '2: a second YAML document starts here'],
    ['debug:\u00a0true\nagent: {}', '1: the line has a no-break space'],
    ['agent:\n\u00a0 max_jobs: 1', '2: \u00a0 max_jobs has a no-break space'],
    ['agent:\n\tmax_jobs: 1', '2: not valid YAML: Tabs are not allowed as indentation'],
    ['agent: {privilege_escalation: {enabled: true}}', '1: agent.privilege_escalation.enabled is not supported'],
    ['controller: {api: {tls: {cert: a.pem}}}', '1: controller.api.tls.cert needs controller.api.tls.key too'],
    ['agent: {nats: {auth: {type: nkey}}}', '1: agent.nats.auth.type needs agent.nats.auth.nkey_file too'],
    ['nats: {server: {auth: {type: user_pass, users: []}}}', '1: nats.server.auth.type needs nats.server.auth.users too'],
    ['nats: {server: {auth: {users: [{username: a}]}}}', '1: nats.server.auth.users.0 needs password'],
    ['controller: {notifications: {notifier: webhook}}', '1: controller.notifications.notifier needs controller.notifications.webhook.url too'],
  ])('%j', async (content, message) => expect(await refusal(content)).toContain(`osapi.yaml:${message}`));

  it('in a variable, which is named as it was written', async () => {
    expect(await refusal('', { OSAPI_API_SERVER_PORT: '70000' })).toBe(
      'OSAPI_API_SERVER_PORT must be a whole number from 0 to 65535, not "70000"',
    );
  });

  it('in a legacy code page, with the line', async () => {
    expect(await refusal(Buffer.from('debug: true\n# Grüße', 'latin1'))).toContain('line 2 is not valid UTF-8');
  });

  it.each([
    'hunter2',
    '*hunter2',
    '!hunter2',
    '&hunter2',
    '@hunter2',
    '"hunter2',
    '"\\hunter2"',
    'hunter2: x',
    '|hunter2',
    '{hunter2}',
  ])('without showing the secret %s', async (secret) => {
    const message = await refusal(`controller:\n  api:\n    security:\n      signing_key: ${secret}`);
    expect(message).toMatch(/^osapi\.yaml:4: /);
    expect(message).not.toContain('unter2');
  });
});

describe('any input is read or refused', () => {
  const settles = (loading) => loading.catch((error) => expect(error).toBeInstanceOf(UsageError));
  const key = fc.constantFrom(...SETTINGS.keys());
  const tokens = [
    'agent',
    'labels',
    'debug',
    '__proto__',
    '<<',
    ': ',
    '\n',
    '  ',
    '- ',
    '? ',
    '&a ',
    '*a',
    ...'[]{},"\'|>!#%\t',
  ];
  const soup = fc.string({ unit: fc.constantFrom(...tokens), maxLength: 20 });
  const levels = Array.from({ length: 20 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`);

  it.each([
    ['bytes', fc.uint8Array().map((bytes) => [bytes])],
    ['pieces of YAML', soup.map((content) => [content])],
    ['any value under any key', fc.tuple(key, fc.jsonValue()).map((pair) => [stringify(nested(...pair))])],
    ['any text in any variable', fc.tuple(key, soup).map(([name, value]) => ['', { [variableOf(name)]: value }])],
  ])('%s', (_, sources) =>
    fc.assert(
      fc.asyncProperty(sources, async (given) => void (await settles(load(...given)))),
      { numRuns: 400 },
    ),
  );

  it.each([
    ['aliases that multiply', ['a0: &a0 x', ...levels].join('\n')],
    ['an alias inside itself', 'agent: &a {facts: {custom: *a}}'],
    ['endless nesting', `debug: ${'['.repeat(20_000)}`],
  ])('%s', async (_, content) => expect(await refusal(content)).toMatch(/^osapi\.yaml:\d+: /));
});
