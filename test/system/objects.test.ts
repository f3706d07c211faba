import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readlinkSync } from 'node:fs';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterEach, describe, expect, it } from 'vitest';
import { MAX_OBJECT_BYTES } from '../../src/catalog/endpoints/object.ts';
import { refused } from '../harness/outcomes.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const MIB = 1024 * 1024;
const sha256 = (content) => createHash('sha256').update(content).digest('hex');

describe('the object store', () => {
  const system = useSystem({ settings: { 'nats.objects.max_bytes': '4MiB' } });
  const upload = (name, file, more = {}) => system.client.file.upload({ name, file, ...more });
  const get = (name) => system.client.file.get({ name });
  const names = async () => (await system.client.file.list()).files.map(({ name }) => name);
  const storedBytes = async () => (await (await system.fetch('/api/health/status')).json()).object_stores[0].size;

  function post(fields) {
    const body = new FormData();
    for (const [name, value] of fields) body.append(name, value);
    return system.fetch('/api/file', { method: 'POST', body });
  }

  /** An upload whose file has begun, and has not ended. */
  function beginUpload(headers = {}) {
    const sending = request(`${system.url}/api/file`, {
      method: 'POST',
      headers: {
        authorization: `Bearer ${system.adminToken}`,
        'content-type': 'multipart/form-data; boundary=edge',
        ...headers,
      },
    });
    sending.on('error', () => {});
    sending.write('--edge\r\nContent-Disposition: form-data; name="name"\r\n\r\nunfinished\r\n');
    sending.write('--edge\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nthe start');
    return sending;
  }

  function openSpools() {
    const folder = `/proc/${system.controller.pid}/fd`;
    return readdirSync(folder).filter((fd) => readlinkSync(`${folder}/${fd}`).includes('/upload-')).length;
  }

  afterEach(async () => {
    for (const name of await names()) await system.client.file.delete({ name });
    expect(await storedBytes(), 'bytes that belong to no object').toBe(0);
  });

  it('stores, lists, gets and deletes', async () => {
    const object = { name: 'motd', sha256: sha256('hello\n'), size: 6, content_type: 'raw' };
    expect(await upload('motd', 'hello\n')).toEqual({ ...object, changed: true });
    expect(await upload('motd', 'hello\n')).toEqual({ ...object, changed: false });
    await upload('empty', '', { content_type: 'template' });
    expect(await get('motd')).toEqual(object);
    expect(await system.client.file.list()).toEqual({
      files: [
        { name: 'empty', sha256: sha256(''), size: 0, content_type: 'template', source: 'user' },
        { ...object, source: 'user' },
      ],
      total: 2,
    });
    expect(await system.client.file.delete({ name: 'motd' })).toEqual({ name: 'motd', deleted: true });
    expect(await system.client.file.delete({ name: 'motd' })).toEqual({ name: 'motd', deleted: false });
    await expect(get('motd')).rejects.toMatchObject(refused(404, 'has no "motd"'));
    expect((await upload('motd', 'other')).changed).toBe(true);
  });

  it.each([
    ['other content', 'two', 'raw'],
    ['another content type', 'one', 'template'],
  ])('replaces an object by %s only when forced', async (what, file, content_type) => {
    await upload('a', 'one');
    await expect(upload('a', file, { content_type })).rejects.toMatchObject(refused(409, what));
    expect(await get('a')).toMatchObject({ sha256: sha256('one'), content_type: 'raw' });
    expect((await upload('a', file, { content_type, force: true })).changed).toBe(true);
    expect(await get('a')).toMatchObject({ sha256: sha256(file), content_type });
    expect((await upload('a', file, { content_type, force: true })).changed).toBe(false);
  });

  it('calls one of several equal uploads at once a change, and fails none', async () => {
    const content = randomBytes(MIB / 2);
    const replies = await Promise.all([1, 2, 3, 4].map(() => upload('shared', content)));
    expect(replies.map(({ changed }) => changed).sort()).toEqual([false, false, false, true]);
  });

  it('keeps one of several different uploads at once, and refuses the others', async () => {
    const race = [1, 2, 3, 4].map(() => upload('shared', randomBytes(MIB / 2)).catch((error) => error));
    const replies = await Promise.all(race);
    expect(replies.filter(({ status }) => status === 409)).toHaveLength(3);
    expect(replies.find(({ changed }) => changed)).toMatchObject(await get('shared'));
  });

  it.each(['app v1.2+b@x=y.conf', 'größe', '設定', 'n'.repeat(255)])('takes the name %s', async (name) => {
    await upload(name, 'one');
    expect([(await get(name)).name, await names()]).toEqual([name, [name]]);
  });

  it.each(['', '-a', '../a', 'a/b', 'a\nb', 'a;b', '$(a)', '*', '>', 'n'.repeat(256), 'stale'])(
    'refuses the name %j',
    async (name) => {
      await expect(upload(name, 'one')).rejects.toMatchObject(refused(400, 'name'));
    },
  );

  it('takes the fields of a form after its file, too', async () => {
    const response = await post([
      ['file', new Blob(['one'])],
      ['content_type', 'template'],
      ['name', 'late'],
    ]);
    expect(response.status).toBe(201);
    expect(await response.json()).toMatchObject({ name: 'late', sha256: sha256('one'), content_type: 'template' });
  });

  const [name, file] = [
    ['name', 'a'],
    ['file', new Blob(['one'])],
  ];
  it.each([
    ['no file', [name], /file is required/],
    ['no name', [file], /name is required/],
    ['an unknown field', [name, file, ['colour', 'red']], /colour/],
    ['two files', [name, file, file], /one file/],
    ['two names', [name, ['name', 'b'], file], /name is given twice/],
  ])('refuses a form with %s', async (_, fields, error) => {
    const response = await post(fields);
    expect([response.status, await response.json()]).toEqual([400, { error: expect.stringMatching(error) }]);
    expect(await names()).toEqual([]);
  });

  it('refuses a body that is no form', async () => {
    const response = await system.fetch('/api/file', { method: 'POST', body: '{"name":"a","file":"one"}' });
    expect([response.status, (await response.json()).error]).toEqual([400, 'the body must be multipart/form-data']);
  });

  it('keeps the old object when the new one does not fit, and can be emptied when full', async () => {
    const old = randomBytes(3 * MIB);
    await upload('big', old);
    const before = await storedBytes();
    await expect(upload('big', randomBytes(2 * MIB), { force: true })).rejects.toMatchObject(refused(413, 'is full'));
    expect((await get('big')).sha256).toBe(sha256(old));
    expect(await storedBytes()).toBe(before);
  });

  it('refuses a file that is announced as too large, before it is sent', async () => {
    const sending = beginUpload({ 'content-length': MAX_OBJECT_BYTES + MIB });
    const [response] = await once(sending, 'response');
    expect([response.statusCode, await json(response)]).toEqual([413, { error: 'the file is larger than 256 MiB' }]);
    sending.destroy();
  });

  it('refuses a file that turns out too large, without waiting for its end', async () => {
    const sending = beginUpload();
    const piece = Buffer.alloc(MIB);
    for (let sent = 0; sent < MAX_OBJECT_BYTES; sent += MIB) sending.write(piece);
    const [response] = await once(sending, 'response');
    expect([response.statusCode, await json(response)]).toEqual([413, { error: 'the file is larger than 256 MiB' }]);
    sending.destroy();
  });

  it.runIf(process.platform === 'linux')('keeps nothing of an upload that is cut off', async () => {
    await eventually(() => openSpools() === 0);
    const sending = beginUpload();
    await eventually(() => openSpools() === 1);
    sending.destroy();
    await eventually(() => openSpools() === 0);
    expect(await names()).toEqual([]);
  });

  it('lets a token that is limited to some hosts add, but not replace or delete', async () => {
    const limited = (await system.clientFor({ target: 'role:web' })).file;
    await limited.upload({ name: 'a', file: 'one' });
    await expect(limited.upload({ name: 'a', file: 'two', force: true })).rejects.toMatchObject({ status: 403 });
    await expect(limited.delete({ name: 'a' })).rejects.toMatchObject({ status: 403 });
    expect((await get('a')).sha256).toBe(sha256('one'));
  });
});
