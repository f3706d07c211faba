// Every route of the catalog refuses what it must. There is no agent, so a route that fails to refuse changes no host.
import { describe, expect, it } from 'vitest';
import { signToken } from '../../src/auth/tokens.ts';
import { type Description, type FieldDescription, isUpload } from '../../src/catalog/description.ts';
import { endpoints } from '../../src/catalog/endpoints.ts';
import { manifest } from '../../src/catalog/manifest.ts';
import { PERMISSIONS } from '../../src/catalog/permissions.ts';
import { useSystem } from '../harness/system.ts';

const ORIGIN = 'https://dashboard.example';
const system = useSystem({ settings: { 'controller.api.security.cors.allow_origins': ORIGIN } });
const ID = '00000000-0000-4000-8000-000000000000';

async function answer(path: string, init: RequestInit = {}) {
  const response = await system.fetch(path, init);
  return { status: response.status, ...(await response.json()) };
}

const refusal = (status: number, cause: string | RegExp) => ({ status, error: expect.stringMatching(cause) });
const bearer = (token: string) => ({ authorization: `Bearer ${token}` });
const pathsOf = ({ path, service, verb }: Description) =>
  [path, ...(endpoints[service]?.[verb]?.aliases ?? [])].map((each) => each.replace(/\{\w+\}/g, ID));

describe.each(manifest.definitions)('$method $path', (description) => {
  const { method, permission, fields } = description;

  it('answers 401, 403 and 400', async () => {
    for (const path of pathsOf(description)) {
      const withToken = (token: string) => answer(path, { method, headers: bearer(token) });
      if (permission === 'public') {
        expect((await system.fetch(path, { method, headers: { authorization: '' } })).status).not.toBe(401);
      } else {
        expect(await answer(path, { method, headers: { authorization: '' } })).toEqual(refusal(401, 'token'));
        const foreign = await signToken('k'.repeat(32), { subject: 'test', roles: ['admin'] });
        expect(await withToken(foreign)).toEqual(refusal(401, 'token'));
        expect(await withToken(await system.token({ lifetimeMs: -3_600_000 }))).toEqual(refusal(401, 'expired'));
      }
      if (permission !== 'public' && permission !== 'token') {
        const permissions = PERMISSIONS.filter((each) => each !== permission);
        expect(await withToken(await system.token({ permissions }))).toEqual(refusal(403, permission));
      }
      expect(await answer(`${path}?colour=red`, { method })).toEqual(refusal(400, 'colour'));
      if (method === 'GET' || isUpload(description)) continue;
      expect(await answer(path, { method, body: '{"colour":"red"}' })).toEqual(refusal(400, 'colour'));
      expect(await answer(path, { method, body: '{"colour":' })).toEqual(refusal(400, 'not valid JSON'));
      // Each field has the wrong type, so whichever is named must be one of them, or one in the path.
      const wrong = ({ name, schema }: FieldDescription) => [name, schema.type === 'object' ? 1 : { colour: 'red' }];
      const inBody = fields.filter((field) => field.in === 'body');
      if (!inBody.length) continue;
      const body = JSON.stringify(Object.fromEntries(inBody.map(wrong)));
      const named = new RegExp(`\\b(${fields.map(({ name }) => name).join('|')})\\b`);
      expect(await answer(path, { method, body })).toEqual(refusal(400, named));
    }
  });
});

describe('bad input', () => {
  const EXEC = '/api/node/_all/command/exec';
  const nested = (depth: number) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
  const large = (length: number) => JSON.stringify({ command: 'x'.repeat(length) });

  it.each([
    ['a list for a body', EXEC, '[]', 400, 'must be a JSON object'],
    ['no body', EXEC, '', 400, '^command is required$'],
    ['a wrong type', EXEC, '{"command":"true","timeout":"5"}', 400, '^timeout must be a'],
    ['a misspelt field', EXEC, '{"comand":"true"}', 400, 'comand.*command'],
    ['an option in the body', EXEC, '{"command":"true","dry_run":true}', 400, 'dry_run belongs in the query'],
    ['a misspelt option', `${EXEC}?dryrun=true`, '{"command":"true"}', 400, 'dryrun.*dry_run'],
    ['an option with no value', `${EXEC}?dry_run`, '{"command":"true"}', 400, 'dry_run must be true or false'],
    ['a repeated option', `${EXEC}?batch=1&batch=2`, '{"command":"true"}', 400, 'batch is given more than once'],
    ['a batch of none', `${EXEC}?batch=0`, '{"command":"true"}', 400, '^batch must'],
    ['a wait with no unit', `${EXEC}?wait=5`, '{"command":"true"}', 400, '^wait must'],
    ['bytes that are not UTF-8', EXEC, Buffer.from([0x22, 0xff, 0x22]), 400, 'UTF-8'],
    ['input just over the limit', EXEC, large(513 * 1024), 413, '512 KiB'],
    ['a body far over the limit', EXEC, large(1024 * 1024), 413, '512 KiB'],
    ['deep nesting', '/api/job', `{"operation":"node.uptime.get","data":${nested(20_000)}}`, 400, '32 levels'],
    ['an unknown operation', '/api/job', '{"operation":"node.uptim.get"}', 400, 'node.uptime.get'],
    ['an empty target', '/api/job', '{"operation":"node.uptime.get","target":""}', 400, 'target is empty'],
    ['an empty target in the path', '/api/node//command/exec', '{"command":"true"}', 400, 'target is empty'],
    ['a malformed target', '/api/node/a b/command/exec', '{"command":"true"}', 400, 'a b'],
    ['a broken escape', '/api/node/%zz/command/exec', '{"command":"true"}', 400, 'escape'],
    ['a target with no host to match', EXEC, '{"command":"true"}', 400, 'no (known )?host'],
    ['an unknown route', '/api/nodes', '{}', 404, 'no route POST'],
  ])('%s gets one sentence', async (_, path, body, status, cause) => {
    const reply = await answer(path, { method: 'POST', body });
    expect(reply).toEqual(refusal(status, cause));
    expect(reply.error).toMatch(/^.{1,200}$/);
  });
});

describe('a browser', () => {
  it.each([
    [ORIGIN, ORIGIN],
    ['https://other.example', null],
  ])('on %s is allowed %s', async (origin, allowed) => {
    const headers = { origin, 'access-control-request-method': 'PUT', authorization: '' };
    for (const method of ['OPTIONS', 'GET']) {
      const response = await system.fetch('/api/agent', { method, headers });
      expect(response.headers.get('access-control-allow-origin')).toBe(allowed);
    }
  });
});

it('none of these requests has changed anything', async () => {
  expect(await system.client.job.list()).toMatchObject({ total_items: 0 });
  expect(await system.client.audit.list({ changes: true })).toMatchObject({ items: [] });
  expect(system.controller.stderr).not.toContain('"level":"error"');
});
