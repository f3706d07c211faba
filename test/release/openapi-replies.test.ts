// Real replies, from a real host, against the OpenAPI document that the controller serves.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { beforeAll, expect, it } from 'vitest';
import { manifest } from '../../src/sdk/index.ts';
import { type Call, encode } from '../../src/sdk/request.ts';
import { AUTO_ACCEPT } from '../harness/enrolment.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { projectRoot } from '../harness/program.ts';

const fixture = (path: string): string => readFileSync(join(projectRoot, 'src/domains', path), 'utf8');
const OBJECTS = {
  script: '#!/bin/sh\n',
  unit: '[Service]\nExecStart=sleep infinity\n[Install]\nWantedBy=multi-user.target\n',
  authority: fixture('certificate/fixtures/root.crt'),
};

/** In order: later ones read and remove what earlier ones made. */
const JOBS: [operation: string, input: object, options?: object][] = [
  ['command.exec.execute', { command: 'true' }],
  ['command.shell.execute', { command: 'echo out; echo err >&2' }],
  ['file.deploy.execute', { object_name: 'script', path: '/opt/script' }, { dry_run: true }],
  ['file.deploy.execute', { object_name: 'script', path: '/opt/script' }],
  ['file.status.get', { path: '/opt/script' }],
  ['schedule.cron.create', { name: 'sample', object: 'script', schedule: '0 3 * * *' }],
  ['schedule.cron.get', { name: 'sample' }],
  ['schedule.cron.list', {}],
  ['schedule.cron.delete', { name: 'sample' }],
  ['certificate.ca.create', { name: 'sample', object: 'authority' }, { dry_run: true }],
  ['node.service.create', { name: 'sample', object: 'unit' }],
  ['node.service.start', { name: 'sample' }],
  ['node.service.get', { name: 'sample' }],
  ['node.log.queryUnit', { name: 'sample.service' }],
  ['node.group.create', { name: 'team' }],
  ['node.group.get', { name: 'team' }],
  ['node.user.create', { name: 'sample' }],
  ['node.user.get', { name: 'sample' }],
  ['node.sshKey.add', { name: 'sample', key: fixture('user/fixtures/keys.pub').split('\n')[0] }],
  ['node.sshKey.list', { name: 'sample' }],
  ['node.user.delete', { name: 'sample' }],
  ['node.package.get', { name: 'cron' }],
  ['node.package.hold', { name: 'cron' }],
  ['node.process.get', { pid: 1 }],
  ['node.sysctl.create', { key: 'net.ipv4.ip_forward', value: '1' }, { dry_run: true }],
  ['node.timezone.update', { timezone: 'Europe/Oslo' }, { dry_run: true }],
  ['node.power.reboot', {}, { dry_run: true }],
  ['network.ping.do', { address: '127.0.0.1' }],
  ['network.dns.get', { interface_name: 'host0' }],
  ['network.interface.get', { name: 'host0' }],
  ['network.route.get', { interface_name: 'host0' }],
];

describeWith('hosts', 'replies fit the OpenAPI document', () => {
  const fleet = useFleet(['web-01'], {
    settings: AUTO_ACCEPT,
    agent: { 'agent.pki.enabled': true },
  });
  const ajv = addFormats(new Ajv({ strict: false, allErrors: true }));
  const document = {};

  /** Sends a request, and holds the reply to what the document says for its status and content type. */
  async function check(name: string, { accept = 'application/json', token = '', ...call } = {}) {
    const description = manifest.definitions.find((definition) => definition.name === name);
    const { path, headers, body } = encode({ description, target: 'web-01', ...call } as Call);
    const authorization = `Bearer ${token || fleet.system.adminToken}`;
    const init = { method: description.method, headers: { ...headers, accept, authorization }, body };
    const reply = await fleet.system.fetch(path, init);
    const [type, text] = [reply.headers.get('content-type')?.split(';')[0], await reply.text()];
    const listed = document.paths[description.path][description.method.toLowerCase()].responses[reply.status];
    expect(listed, `${name} does not list ${reply.status}: ${text}`).toBeDefined();
    const { content } = listed.$ref ? document.components.responses[listed.$ref.split('/').at(-1)] : listed;
    if (!content && !text) return { status: reply.status };
    const fits = ajv.compile({ ...content[type].schema, components: document.components });
    const pieces = type === 'text/event-stream' ? (text.match(/(?<=^data: ).*/gm) ?? []) : [text];
    const values = pieces.map((piece) => JSON.parse(piece));
    for (const value of values) expect(fits(value) || fits.errors, `${name}: ${text.slice(0, 2000)}`).toBe(true);
    return { status: reply.status, body: values.at(-1) };
  }

  async function succeeds(name: string, input?: object, more?: object) {
    const { status, body } = await check(name, { input, ...more });
    expect(status, `${name}: ${JSON.stringify(body)}`).toBeLessThan(300);
    return body;
  }

  beforeAll(async () => {
    Object.assign(document, await (await fleet.system.fetch('/api/openapi.json')).json());
    for (const [name, text] of Object.entries(OBJECTS)) await succeeds('file.upload', { name, file: new Blob([text]) });
  });

  it.each(JOBS)('%s %j', async (name, input, options = {}) => {
    expect((await succeeds(name, input, { options })).results).toMatchObject([{ status: 'ok', error: '' }]);
  });

  const reads = manifest.definitions.filter(
    ({ method, fields }) => method === 'GET' && !fields.some((f) => f.required),
  );
  it.each(reads)('$name with no input', async ({ name }) => {
    // This controller is not advertised, so it has no join string.
    expect((await check(name)).status).toBe(name === 'controller.join.get' ? 409 : 200);
  });

  it("the controller's own routes", async () => {
    const { job_id: id } = await succeeds('job.add', { operation: 'node.os.get', target: 'web-01' });
    expect(await succeeds('job.events', { id }, { accept: 'text/event-stream' })).toMatchObject({ type: 'end' });
    for (const verb of ['get', 'retry', 'delete']) await succeeds(`job.${verb}`, { id });
    for (const verb of ['get', 'drain', 'undrain']) await succeeds(`agent.${verb}`, { hostname: 'web-01' });
    for (const verb of ['get', 'delete']) await succeeds(`file.${verb}`, { name: 'authority' });
    await succeeds('stack.save', { name: 'sample', blocks: [{ name: 'os', op: 'node.os.get' }] });
    for (const verb of ['list', 'get', 'delete'])
      await succeeds(`stack.${verb}`, verb === 'list' ? {} : { name: 'sample' });
    await succeeds('audit.get', { id: (await succeeds('audit.list')).items[0].id });
    await succeeds('controller.key.rotate');
    await succeeds('token.revoke', { subject: 'nobody' });
  });

  it('a host that fails or skips, and a job that is not waited for', async () => {
    expect((await succeeds('command.exec.execute', { command: 'false' })).results[0].status).toBe('failed');
    expect((await succeeds('docker.list.get')).results[0].status).toBe('skipped');
    expect((await check('node.os.get', { options: { async: true } })).status).toBe(202);
  });

  it('refusals', async () => {
    const refusals = [
      await check('node.os.get', { target: 'nobody' }),
      await check('node.os.get', { token: 'wrong' }),
      await check('audit.list', { token: await fleet.system.token({ roles: ['read'] }) }),
      await check('node.user.get', { input: { name: 'nobody-here' } }),
      await check('file.upload', { input: { name: 'script', file: new Blob(['other']) } }),
      await check('command.shell.execute', { input: { command: 'x'.repeat(800_000) } }),
    ];
    expect(refusals.map(({ status }) => status)).toEqual([400, 401, 403, 404, 409, 413]);
  });
});
