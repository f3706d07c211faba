import { SignJWT, UnsecuredJWT } from 'jose';
import { describe, expect, it } from 'vitest';
import { Client } from '../../src/sdk/index.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({
  agents: { 'web-01': { 'agent.labels': { role: 'web' } }, 'db-01': { 'agent.labels': { role: 'db', env: 'prod' } } },
});

describe('a token', () => {
  const claims = { sub: 'test', roles: ['admin'], exp: Math.floor(Date.now() / 1000) + 3600 };
  const signed = (payload: object, alg = 'HS256', key = system.secret('signing.key')) =>
    new SignJWT({ ...payload }).setProtectedHeader({ alg }).sign(Buffer.from(key));
  const use = (token: string) => system.fetch('/api/agent', { headers: { authorization: `Bearer ${token}` } });

  it('made by any JWT library with the signing key is taken', async () => {
    expect((await use(await signed(claims))).status).toBe(200);
  });

  it.each([
    ['alg: none', () => new UnsecuredJWT(claims).encode(), 'HS256'],
    ['another algorithm', () => signed(claims, 'HS512'), 'HS256'],
    ['a wrong key', () => signed(claims, 'HS256', 'x'.repeat(64)), 'signing key'],
    ['no roles', () => signed({ ...claims, roles: undefined }), 'no roles'],
    ['an empty list of roles', () => signed({ ...claims, roles: [] }), 'no roles'],
    ['no expiry', () => signed({ ...claims, exp: undefined }), 'exp'],
    ['an expiry in the past', () => signed({ ...claims, exp: claims.exp - 7200 }), 'expired'],
  ])('with %s is refused', async (_, make, reason) => {
    const response = await use(await make());
    expect([response.status, (await response.json()).error]).toEqual([401, expect.stringContaining(reason)]);
  });

  it('is revoked on every controller, alone or with all of its subject', async () => {
    const second = await system.addController();
    const statuses = (token: string) =>
      Promise.all(
        [system.url, second.url].map((url) =>
          new Client({ url, token }).me.get().then(
            () => 200,
            ({ status }) => status,
          ),
        ),
      );
    const [one, other] = [await system.token({ subject: 'ci' }), await system.token({ subject: 'ci' })];
    expect(await statuses(one)).toEqual([200, 200]);
    await system.client.token.revoke({ token: one });
    expect((await statuses(one))[0]).toBe(401);
    await eventually(async () => (await statuses(one))[1] === 401, 2000);
    expect(await statuses(other)).toEqual([200, 200]);
    await system.client.token.revoke({ subject: 'ci' });
    await eventually(async () => (await statuses(other)).every((status) => status === 401), 2000);
    expect(await statuses(await system.token({ subject: 'ci' }))).toEqual([200, 200]);
  });
});

describe('a token limited to role:web', () => {
  const limited = () => system.clientFor({ target: 'role:web' });
  const run = { command: 'true' };

  it.each(['web-01', 'role:web', 'web-*', '_any', '_all,!db-01', 'role:*:any'])(
    'reaches only web-01 by %s',
    async (target) => {
      const client = await limited();
      for (let tries = 0; tries < 3; tries++) {
        expect((await client.command.exec(target, run)).results).toMatchObject([{ hostname: 'web-01', status: 'ok' }]);
      }
    },
  );

  it.each([
    'db-01',
    'DB-01',
    'id-db-01',
    '_all',
    '*',
    'db-*',
    '*-01',
    'role:db',
    'role:*',
    'env:prod',
    'role:db:any',
    'web-01,db-01',
    '_all,!web-01',
    '_any,db-01',
    '_any,!web-01',
  ])('is refused %s, on a node route and as a job', async (target) => {
    const client = await limited();
    const before = (await system.client.job.list()).total_items;
    await expect(client.command.exec(target, run)).rejects.toMatchObject({ status: 403 });
    await expect(client.job.add({ operation: 'command.exec.execute', target, data: run })).rejects.toMatchObject({
      status: 403,
    });
    expect((await system.client.job.list()).total_items).toBe(before);
  });

  it("cannot see, follow, retry, cancel or delete another host's job, nor retry its own there", async () => {
    const client = await limited();
    const own = (await client.command.exec('web-01', run)).job_id;
    for (const target of ['db-01', '_all']) {
      const id = (await system.client.command.exec(target, run)).job_id;
      for (const verb of ['get', 'retry', 'cancel', 'delete']) {
        await expect(client.job[verb]({ id }), verb).rejects.toMatchObject({ status: 404 });
      }
      await expect(client.job.events({ id })[Symbol.asyncIterator]().next()).rejects.toMatchObject({ status: 404 });
      expect((await client.job.list({ limit: 100 })).items.map((job) => job.id)).not.toContain(id);
    }
    expect((await client.job.list({ limit: 100 })).items.map((job) => job.id)).toContain(own);
    await expect(client.job.retry({ id: own, target_hostname: 'db-01' })).rejects.toMatchObject({ status: 403 });
  });

  it('learns of no other host, and cannot act on the fleet as a whole', async () => {
    const client = await limited();
    for (const view of [client.agent.list(), client.health.status(), client.file.stale(), client.facts.keys()]) {
      expect(JSON.stringify(await view)).not.toContain('db-01');
    }
    await expect(client.hostname.get('db-1')).rejects.not.toThrow('db-01');
    for (const verb of ['get', 'drain', 'undrain', 'forget']) {
      await expect(client.agent[verb]({ hostname: 'db-01' }), verb).rejects.toMatchObject({ status: 404 });
    }
    const fleetWide = [
      () => client.audit.list(),
      () => client.token.revoke({ subject: 'admin' }),
      () => client.agent.accept({ hostname: 'web-02' }),
      () => client.agent.revoke({ hostname: 'db-01' }),
      () => client.controller.rotateKey(),
    ];
    for (const call of fleetWide) await expect(call(), String(call)).rejects.toMatchObject({ status: 403 });
  });
});
