// What someone who holds one host's key, or the broker's password, can do on the project's own broker.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  type JetStreamClient,
  type JetStreamManager,
  jetstream,
  jetstreamManager,
  type StoredMsg,
} from '@nats-io/jetstream';
import { connect, type NatsConnection, nkeyAuthenticator } from '@nats-io/transport-node';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { KeyPair, newSeed } from '../../src/pki/keys.ts';
import { signedHeaders } from '../../src/pki/signed-message.ts';
import { keyFile, PKI, startPending } from '../harness/enrolment.ts';
import { eventually, type Program } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({ settings: { ...PKI, 'agent.consumer.max_deliver': 1 } });
const connections = [];
let victim: Program;
let owner: { js: JetStreamClient; jsm: JetStreamManager };
let jobId: string;

async function open(options) {
  const nc = await connect({ port: Number(system.settings['nats.server.port']), reconnect: false, ...options });
  connections.push(nc);
  return nc;
}

function withSeed(seed: string) {
  const inboxPrefix = `_INBOX.${new KeyPair(seed, '').publicKey}`;
  return open({ authenticator: nkeyAuthenticator(Buffer.from(seed)), inboxPrefix });
}

const asHost = (hostname: string) => withSeed(readFileSync(keyFile(system, hostname), 'utf8').trim());
const request = (nc, subject: string, payload = '') => nc.request(subject, payload, { timeout: 10_000 });
const stored = (stream: string, subject: string) => owner.jsm.streams.getMessage(stream, { last_by_subj: subject });
const appending = (name: string) => ({ command: `echo ran >> ${join(system.folder, name)}` });
const timesRun = (name: string) =>
  existsSync(join(system.folder, name)) ? readFileSync(join(system.folder, name), 'utf8').split('\n').length - 1 : 0;

beforeAll(async () => {
  for (const hostname of ['victim', 'stolen']) {
    const { agent } = await startPending(system, hostname);
    await system.client.agent.accept({ hostname });
    await system.answers(hostname);
    if (hostname === 'victim') victim = agent;
    else await agent.stop();
  }
  const nc = await open({ user: 'osapi', pass: system.secret('broker.password') });
  owner = { js: jetstream(nc), jsm: await jetstreamManager(nc) };
  jobId = (await system.client.command.shell('victim', appending('first'))).job_id;
});

afterAll(() => Promise.all(connections.map((nc) => nc.close())));

describe("with one agent's key", () => {
  let stolen: NatsConnection;
  const own = `$KV.job-responses.${randomUUID()}.id-stolen.result`;

  beforeAll(async () => {
    stolen = await asHost('stolen');
  });

  it('its own records can be written and read', async () => {
    expect((await request(stolen, `$OSAPI.${own}`, '{"forged":true}')).json()).toMatchObject({
      stream: 'KV_job-responses',
    });
    expect((await request(stolen, `$OSAPI.DIRECT.GET.KV_job-responses.${own}`)).json()).toEqual({ forged: true });
  });

  it.each([
    ['publish a job', 'jobs.modify.host.id-victim'],
    ['publish a job to all', 'jobs.query._all'],
    ['store a job', '$OSAPI.$KV.job-queue.job.x'],
    ['read a stored job', '$OSAPI.DIRECT.GET.KV_job-queue.$KV.job-queue.job.JOB'],
    ['read the stream of jobs', '$OSAPI.STREAM.MSG.GET.JOBS'],
    ["pull another's jobs", '$OSAPI.CONSUMER.MSG.NEXT.JOBS.jobs-agent_id-victim'],
    ['make a consumer', '$OSAPI.CONSUMER.CREATE.JOBS.mine'],
    ["acknowledge another's job", '$JS.ACK.JOBS.jobs-agent_id-victim.1.1.1.1.0'],
    ['the same, spelt as its own', '$JS.ACK.JOBS.jobs-agent_id-victim.JOBS.jobs-agent_id-stolen.1.1.0'],
    ["read another's result", '$OSAPI.DIRECT.GET.KV_job-responses.$KV.job-responses.JOB.id-victim.result'],
    ['read results by number', '$OSAPI.DIRECT.GET.KV_job-responses'],
    ["write another's result", '$OSAPI.$KV.job-responses.JOB.id-victim.result'],
    ['the same, with no prefix', '$KV.job-responses.JOB.id-victim.result'],
    ["write another's heartbeat", '$OSAPI.$KV.agent-registry.agent.id-victim'],
    ["write a controller's heartbeat", '$OSAPI.$KV.agent-registry.controller.id-stolen'],
    ["write another's facts", '$OSAPI.$KV.agent-facts.facts.id-victim'],
    ["write another's file state", '$OSAPI.$KV.file-state.id-victim.x'],
    ["print as another's command", 'osapi.output.id-victim.JOB'],
    ['join as another', 'osapi.join.id-victim'],
    ['write an object', '$O.file-objects.M.eA=='],
    ['enrol a key', '$OSAPI.$KV.agent-enrollment.key.x'],
    ['delete a stream', '$JS.API.STREAM.DELETE.JOBS'],
    ['cut a connection', '$BROKER.KICK.x'],
  ])('it is not possible to %s', async (_, subject) => {
    await expect(request(stolen, subject.replace('.JOB.', `.${jobId}.`).replace(/JOB$/, jobId))).rejects.toThrow(
      /Permissions Violation/,
    );
  });

  it.each(['>', 'jobs.>', '_INBOX.>', '_INBOX.*.>', '$OSAPI.>', 'osapi.orders.id-victim.*', '$SYS.REQ.USER.AUTH'])(
    'it is not possible to listen on %s',
    async (subject) => {
      const error = await new Promise((resolve) => stolen.subscribe(subject, { callback: resolve }));
      expect(String(error)).toMatch(/Permissions Violation/);
    },
  );

  it("a read that is let through does not bring another's result", async () => {
    const theirs = `$KV.job-responses.${jobId}.id-victim.result`;
    const { seq } = await stored('KV_job-responses', theirs);
    const tries = [
      ['$KV.job-responses.*.id-stolen.>', ''],
      ['$KV.job-responses.>.id-stolen.>', ''],
      ...[{ seq }, { last_by_subj: theirs }, { next_by_subj: theirs }, { multi_last: [theirs] }].map((body) => [
        own,
        JSON.stringify(body),
      ]),
    ];
    for (const [subject, body] of tries) {
      const reply = await request(stolen, `$OSAPI.DIRECT.GET.KV_job-responses.${subject}`, body).catch(() => undefined);
      expect(reply?.headers?.get('Nats-Subject') ?? '', `${subject} ${body}`).not.toContain('id-victim');
    }
  });

  it("the broker's answers cannot be sent into another's records", async () => {
    const keys = [
      `$KV.job-responses.${randomUUID()}.id-victim.result`,
      '$KV.agent-registry.agent.planted',
      '$KV.job-queue.job.planted',
    ];
    const streams = ['KV_job-responses', 'KV_agent-registry', 'KV_job-queue'];
    const destinations = [
      ...keys,
      ...keys.map((key) => `$OSAPI.${key}`),
      'jobs.modify.host.planted',
      '$JS.API.STREAM.PURGE.JOBS',
    ];
    const asking = [`$OSAPI.DIRECT.GET.KV_job-responses.${own}`, `$OSAPI.${own}`, 'osapi.join.id-stolen'];
    for (const subject of asking) {
      for (const reply of destinations) stolen.publish(subject, '', { reply });
      // Answered in order, so those before it have been dealt with.
      await request(stolen, subject);
    }
    await system.answers('victim');
    for (const [index, key] of keys.entries()) expect(await stored(streams[index], key), key).toBeNull();
    expect(await stored('JOBS', 'jobs.modify.host.planted')).toBeNull();
    expect(await stored('JOBS', 'jobs.modify.host.id-victim')).not.toBeNull();
  });

  it('its connection is gone when revoking it returns, and a new one gets nothing', async () => {
    await system.client.agent.revoke({ hostname: 'stolen' });
    await expect(request(stolen, `$OSAPI.${own}`, '{}')).rejects.toThrow(/closed/);
    await expect(request(await asHost('stolen'), `$OSAPI.${own}`, '{}')).rejects.toThrow(/Permissions Violation/);
  });
});

describe('with a key that is not accepted', () => {
  it.each([
    'osapi.join.id-waiting',
    '$OSAPI.CONSUMER.MSG.NEXT.JOBS.jobs-agent_id-waiting',
    '$OSAPI.STREAM.MSG.GET.OBJ_file-objects',
    '$OSAPI.$KV.agent-registry.agent.id-waiting',
  ])('%s is closed', async (subject) => {
    if (!existsSync(keyFile(system, 'waiting'))) await (await startPending(system, 'waiting')).agent.stop();
    await expect(request(await asHost('waiting'), subject)).rejects.toThrow(/Permissions Violation/);
  });

  it("there is no connection without a key, with a wrong password, or with another's public key", async () => {
    const { nkey } = new KeyPair(readFileSync(keyFile(system, 'victim'), 'utf8').trim(), '');
    const other = new KeyPair(newSeed(), '');
    for (const options of [
      {},
      { user: 'osapi', pass: 'wrong' },
      { authenticator: (nonce) => ({ nkey, sig: other.sign(nonce) }) },
    ]) {
      await expect(open(options)).rejects.toThrow(/Authorization Violation/);
    }
  });
});

describe("with the broker's password", () => {
  const subject = 'jobs.modify.host.id-victim';
  const controllerKey = () => new KeyPair(JSON.parse(system.secret('pki/job-key.json')).seed, '');
  let captured: StoredMsg;

  /** Resolves once the agent has dealt with it, since it takes its jobs in order. */
  async function send(payload: string, headers?) {
    await owner.js.publish(subject, payload, { headers });
    await system.client.command.shell('victim', { command: 'true' });
  }

  function forged(name: string, more = {}): string {
    return JSON.stringify({
      ...captured.json(),
      id: randomUUID(),
      data: appending(name),
      expires_at: Date.now() + 60_000,
      ...more,
    });
  }

  beforeAll(async () => {
    await system.client.command.shell('victim', appending('captured'), { wait: '10m' });
    captured = await stored('JOBS', subject);
    captured.header.delete('Nats-Msg-Id');
  });

  it('a job that is made as these are, with the real key, runs', async () => {
    const payload = forged('genuine');
    await send(payload, signedHeaders(controllerKey(), subject, payload));
    await eventually(() => timesRun('genuine') === 1);
  });

  it.each([
    ['unsigned', () => undefined, 'it is unsigned, or was altered'],
    ['altered', () => captured.header, 'it is unsigned, or was altered'],
    ['redirected', (payload) => signedHeaders(controllerKey(), 'jobs.modify.host.id-stolen', payload), 'was altered'],
    [
      'self-signed',
      (payload) => signedHeaders(new KeyPair(newSeed(), ''), subject, payload),
      "is not the controller's",
    ],
  ])('a job that is %s does not run', async (name, headersOf, reason) => {
    const [payload, from] = [forged(name), victim.stderr.length];
    await send(payload, headersOf(payload));
    await eventually(() => victim.stderr.slice(from).includes(reason));
    expect(timesRun(name)).toBe(0);
  });

  it('an expired job does not run', async () => {
    const payload = forged('expired', { expires_at: Date.now() - 1000 });
    await send(payload, signedHeaders(controllerKey(), subject, payload));
    expect(timesRun('expired')).toBe(0);
  });

  it("another host's job does not run, even when the broker hands it over", async () => {
    const [payload, theirs] = [forged('misdelivered'), 'jobs.modify.host.id-other'];
    const { filter_subjects } = (await owner.jsm.consumers.info('JOBS', 'jobs-agent_id-victim')).config;
    await owner.jsm.consumers.update('JOBS', 'jobs-agent_id-victim', { filter_subjects: [...filter_subjects, theirs] });
    await owner.js.publish(theirs, payload, { headers: signedHeaders(controllerKey(), theirs, payload) });
    await victim.printed('it is meant for another host');
    expect(timesRun('misdelivered')).toBe(0);
  });

  it('a captured job that is sent again does not run, also after the agent has restarted', async () => {
    await send(captured.string(), captured.header);
    await victim.stop();
    await victim.start().printed('the agent is ready');
    await send(captured.string(), captured.header);
    await system.answers('victim');
    expect(timesRun('captured')).toBe(1);
  });

  it('a job that is written into the job store is not signed by the controller', async () => {
    const real = (await stored('KV_job-queue', `$KV.job-queue.job.${jobId}`)).json();
    const id = randomUUID();
    const planted = { ...real, id, data: appending('planted'), created_at: Date.now(), wait_ms: 3000 };
    await owner.js.publish(`$KV.job-queue.job.${id}`, JSON.stringify(planted));
    await eventually(async () => (await system.client.job.get({ id })).status === 'failed');
    expect(system.controller.stderr).toContain('not signing a job that no controller sealed');
    expect(timesRun('planted')).toBe(0);
  });

  it("the controller's old key signs jobs during the grace period, and not after it", async () => {
    const signedBy = async (key: KeyPair, name: string) => {
      const payload = forged(name);
      await send(payload, signedHeaders(key, subject, payload));
    };
    const old = controllerKey();
    await system.client.controller.rotateKey();
    await signedBy(old, 'in-grace');
    await eventually(() => timesRun('in-grace') === 1);

    await system.restartController({ 'controller.pki.rotation_grace_period': '0' });
    await system.client.controller.rotateKey();
    const from = victim.stderr.length;
    await signedBy(old, 'after-grace');
    await eventually(() => victim.stderr.slice(from).includes("is not the controller's"));
    expect(timesRun('after-grace')).toBe(0);
  });
});
