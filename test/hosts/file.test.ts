import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectChange, expectSequence, ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { failedUnchanged } from '../harness/outcomes.ts';

const sha256 = (content) => createHash('sha256').update(content).digest('hex');

describeWith('hosts', 'files', () => {
  const fleet = useFleet(['web']);
  const sh = (script) => fleet.host.sh(script);
  const upload = (name, file, content_type?) => fleet.client.file.upload({ name, file, content_type, force: true });
  const deploy = (object_name, path, more = {}, options = {}) =>
    fleet.client.file.deploy('web', { object_name, path, ...more }, options);
  const undeploy = (path, more = {}, options = {}) => fleet.client.file.undeploy('web', { path, ...more }, options);
  const status = (path) => ok(fleet.client.file.status('web', { path }));
  const look = (path) => sh(`[ ! -e ${path} ] || { stat -Lc '%a %U:%G' ${path}; cat ${path}; }`);

  beforeAll(async () => {
    await upload('one', 'one\n');
    await upload('two', 'two\n');
    await upload('port', 'port={{.Vars.port}}\n', 'template');
  });

  it('deploys into new folders, repairs the content and undeploys', async () => {
    const path = '/srv/app/conf/app.conf';
    await expectSequence({
      observe: () => look(path),
      apply: (options) => deploy('one', path, { mode: '2750', owner: 'daemon', group: 'adm' }, options),
      applied: '2750 daemon:adm\none',
      drift: () => sh(`echo eno > ${path}`),
      remove: (options) => undeploy(path, {}, options),
    });
    expect(await sh('ls -A /srv/app/conf')).toBe('');
  });

  it.each(['chmod 666', 'chown nobody', 'chgrp adm', 'sed -i s/one/eno/', 'rm'])('sees and repairs %s', async (how) => {
    const path = '/srv/drifting';
    const apply = (options) => deploy('one', path, { mode: '0640', owner: 'root', group: '0' }, options);
    await ok(apply({}));
    expect(await status(path)).toMatchObject({ path, sync: 'in-sync', sha256: sha256('one\n') });
    await sh(`${how} ${path}`);
    expect((await status(path)).sync).toBe(how === 'rm' ? 'missing' : 'drifted');
    await expectChange(apply, () => look(path), '640 root:root\none');
  });

  it("keeps an existing file's owner and mode, and shows the diff", async () => {
    await sh('echo old > /srv/kept; chown daemon:adm /srv/kept; chmod 4710 /srv/kept');
    const { changes } = await ok(deploy('one', '/srv/kept'));
    expect(changes).toEqual([{ description: 'write /srv/kept', diff: expect.stringContaining('-old\n+one\n') }]);
    expect(await look('/srv/kept')).toBe('4710 daemon:adm\none');
  });

  it('records a file that is already right without calling that a change, but not on a dry run', async () => {
    await sh('echo one > /srv/same');
    expect((await ok(deploy('one', '/srv/same', {}, { dry_run: true }))).changed).toBe(false);
    expect(await status('/srv/same')).toMatchObject({
      sync: 'missing',
      warnings: [expect.stringContaining('no record')],
    });
    expect((await ok(deploy('one', '/srv/same'))).changed).toBe(false);
    expect((await status('/srv/same')).sync).toBe('in-sync');
  });

  it('is stale once the object changes, until it is deployed again', async () => {
    const stale = async () => (await fleet.client.file.stale()).stale.filter(({ path }) => path === '/srv/motd');
    await upload('motd', 'a {{.Hostname}}', 'template');
    await ok(deploy('motd', '/srv/motd'));
    expect(await stale()).toEqual([]);
    await upload('motd', 'a {{.Hostname}}{{/* same output */}}', 'template');
    expect(await stale()).toMatchObject([{ hostname: 'web', object_name: 'motd', provider: 'file' }]);
    expect((await ok(deploy('motd', '/srv/motd'))).changed).toBe(false);
    expect(await stale()).toEqual([]);

    await fleet.client.file.delete({ name: 'motd' });
    expect(await stale()).toMatchObject([{ object_name: 'motd', current_sha: '' }]);
    const elsewhere = await fleet.system.clientFor({ target: 'role:other' });
    expect(await elsewhere.file.stale()).toEqual({ stale: [], total: 0 });
    await ok(undeploy('/srv/motd'));
    expect(await stale()).toEqual([]);
  });

  it.each([
    ['an empty object', '', {}, ''],
    [
      'a binary object',
      Buffer.from([0, 255, 13, 10, 0xc3, 123, 123]),
      {},
      Buffer.from([0, 255, 13, 10, 0xc3, 123, 123]),
    ],
    ['raw braces', '{{.Hostname}} @fact.arch', {}, '{{.Hostname}} @fact.arch'],
    ['a template with no last newline', '{{.Hostname}}', { content_type: 'template' }, 'web'],
    ['a template with two', '\uFEFF{{.Facts.service_mgr}}\n\n', { content_type: 'template' }, '\uFEFFsystemd\n\n'],
    [
      'vars',
      '{{range .Vars.a}}{{.}},{{end}}',
      { content_type: 'template', vars: { a: [1, '@fact.hostname'] } },
      '1,web,',
    ],
  ])('writes %s byte for byte', async (_, content, more, written) => {
    await upload('case', content);
    expect((await ok(deploy('case', '/srv/case', more))).sha256).toBe(sha256(written));
    expect(await sh('sha256sum < /srv/case')).toBe(`${sha256(written)}  -`);
  });

  it("takes the object's own content type unless one is given", async () => {
    await ok(deploy('port', '/srv/port', { vars: { port: 80 } }));
    expect(await fleet.host.read('/srv/port')).toBe('port=80\n');
    await ok(deploy('port', '/srv/port', { content_type: 'raw' }));
    expect(await fleet.host.read('/srv/port')).toBe('port={{.Vars.port}}\n');
  });

  it('writes into a bind-mounted file', async () => {
    await sh('echo a longer line > /srv/outside; touch /srv/mounted; mount --bind /srv/outside /srv/mounted');
    const apply = (options) => deploy('one', '/srv/mounted', {}, options);
    await expectChange(apply, () => sh('cat /srv/outside /srv/mounted'), 'one\none');
    for (const dry_run of [true, false]) {
      expect(await only(undeploy('/srv/mounted', {}, { dry_run }))).toMatchObject(failedUnchanged('is a mount point'));
    }
  });

  it('foresees a read-only folder, and still writes a file that is mounted into it', async () => {
    await sh(`mkdir /srv/frozen; cd /srv; echo old | tee frozen/file frozen/mounted thawed
      mount --bind -o ro frozen frozen; mount --bind thawed frozen/mounted`);
    for (const path of ['/srv/frozen/file', '/srv/frozen/new/file']) {
      expect(await only(deploy('one', path, {}, { dry_run: true }))).toMatchObject(
        failedUnchanged('read-only file system'),
      );
    }
    await ok(deploy('one', '/srv/frozen/mounted'));
    expect(await sh('cat /srv/thawed')).toBe('one');
  });

  it('writes through a symbolic link, and undeploys what it wrote, not the link', async () => {
    await sh('mkdir /srv/real; ln -s real/file /srv/link');
    await expectSequence({
      observe: () => sh('readlink /srv/link; find /srv/real -type f -exec cat {} +'),
      apply: (options) => deploy('one', '/srv/link', {}, options),
      applied: 'real/file\none',
      remove: (options) => undeploy('/srv/link', {}, options),
    });
  });

  it("follows a user's link only to what is that user's", async () => {
    await sh(`useradd -m ann; cd /home/ann; mkdir /srv/roots; echo old > /srv/roots/file
      runuser -u ann -- sh -c 'mkdir own; ln -s own mine; ln -s /srv/roots folder; ln -s /srv/roots/file file'
      ln -s /home/ann/file /srv/chained`);
    for (const path of ['/home/ann/file', '/home/ann/folder/file', '/home/ann/folder/new/file', '/srv/chained']) {
      expect(await only(deploy('one', path))).toMatchObject(failedUnchanged('is not followed'));
    }
    expect(await sh('ls -A /srv/roots; cat /srv/roots/file')).toBe('file\nold');
    await ok(deploy('one', '/home/ann/mine/file'));
    expect(await sh('cat /home/ann/own/file')).toBe('one');
  });

  it('undeploys only what it deployed', async () => {
    await sh('echo mine > /srv/theirs');
    const warnings = [expect.stringContaining('did not deploy')];
    expect(await ok(undeploy('/srv/theirs', { force: true }))).toMatchObject({ changed: false, warnings });
    await ok(deploy('one', '/srv/edited'));
    await sh('echo more >> /srv/edited');
    expect(await only(undeploy('/srv/edited'))).toMatchObject(failedUnchanged('has been edited since'));
    expect(await sh('cat /srv/theirs /srv/edited')).toBe('mine\none\nmore');
    await expectChange(
      (options) => undeploy('/srv/edited', { force: true }, options),
      () => look('/srv/edited'),
      '',
    );
  });

  it('forgets a file that was removed by hand, and so leaves its successor alone', async () => {
    await ok(deploy('one', '/srv/gone'));
    await sh('rm /srv/gone');
    expect((await ok(undeploy('/srv/gone'))).changed).toBe(false);
    await sh('echo one > /srv/gone');
    expect((await ok(undeploy('/srv/gone'))).changed).toBe(false);
  });

  describe('a deploy that fails leaves the old file whole', () => {
    beforeAll(async () => {
      await sh('mount --mkdir -t tmpfs -o size=1m tmpfs /srv/small');
      await upload('2mb', randomBytes(2e6));
      await ok(deploy('one', '/srv/small/file', { mode: '600' }));
    });

    it.each([
      ['no space', '2mb', {}, 'no space left on device'],
      ['a missing template key', 'port', { vars: { prot: 1 } }, 'template port, line 1: missing key "port"'],
      ['a binary template', '2mb', { content_type: 'template' }, 'not UTF-8 text'],
      ['an unknown owner', 'two', { owner: 'nobody-here' }, 'user "nobody-here" does not exist'],
      ['an unknown group', 'two', { group: 'nobody-here' }, 'group "nobody-here" does not exist'],
      ['an unknown object', 'three', {}, 'has no "three"'],
    ])('%s', async (_, object, more, error) => {
      expect(await only(deploy(object, '/srv/small/file', more))).toMatchObject(failedUnchanged(error));
      expect(await only(deploy(object, '/srv/small/new/file', more))).toMatchObject(failedUnchanged(error));
      expect(await sh('ls -A /srv/small')).toBe('file');
      expect(await look('/srv/small/file')).toBe('600 root:root\none');
      expect((await status('/srv/small/file')).sync).toBe('in-sync');
    });
  });

  it.each([
    ['/srv', 'is a directory'],
    ['/dev/null', 'is a device'],
    ['/etc/hostname/file', 'is not a directory'],
  ])('refuses %s', async (path, error) => {
    expect(await only(deploy('one', path))).toMatchObject(failedUnchanged(error));
  });

  it('moves 200 MB intact while neither controller nor agent grows by 100 MB', { timeout: 300_000 }, async () => {
    const controller = () => readFileSync(`/proc/${fleet.system.controller.pid}/status`, 'utf8');
    const agent = () => sh('cat /proc/$(systemctl show -P MainPID osapi-agent)/status');
    const megabytes = (text, key) => (Number(new RegExp(`${key}:\\s+(\\d+) kB`).exec(text)?.[1]) * 1024) / 1e6;
    const before = [controller(), await agent()];
    const content = randomBytes(200e6);
    expect((await upload('large', content)).sha256).toBe(sha256(content));
    await ok(deploy('large', '/srv/large'));
    expect(await sh('openssl sha256 -r < /srv/large')).toBe(`${sha256(content)} *stdin`);

    // The peak so far, against what was resident at the start.
    const growth = [controller(), await agent()].map(
      (after, i) => megabytes(after, 'VmHWM') - megabytes(before[i], 'VmRSS'),
    );
    console.info(`growth in MB: controller ${growth[0].toFixed()}, agent ${growth[1].toFixed()}`);
    expect(Math.max(...growth)).toBeLessThan(100);
  });

  describe('an agent that is not root', () => {
    beforeAll(async () => {
      await sh(`useradd -m plain; echo old > /home/plain/roots; echo old > /srv/private; chmod 600 /srv/private
        openssl req -x509 -newkey ed25519 -nodes -keyout /dev/null -subj /CN=CA -out /srv/ca.pem`);
      await upload('ca', await fleet.host.read('/srv/ca.pem'));
      await fleet.addAgent('plain', 'plain');
    });

    it('deploys where it may write', async () => {
      const path = '/home/plain/new/file';
      await expectSequence({
        observe: () => look(path),
        apply: (options) => fleet.client.file.deploy('plain', { object_name: 'one', path, mode: '600' }, options),
        applied: '600 plain:plain\none',
        remove: (options) => fleet.client.file.undeploy('plain', { path }, options),
      });
    });

    it('reads services, cron entries and certificates, and confirms what already holds', async () => {
      const { service, cron, certificate } = fleet.client;
      expect((await ok(service.list('plain'))).services).toContainEqual(
        expect.objectContaining({ name: 'cron.service' }),
      );
      expect((await ok(service.start('plain', { name: 'cron' }))).changed).toBe(false);
      expect((await ok(cron.list('plain'))).entries).toEqual([]);
      expect((await ok(certificate.list('plain'))).certificates.length).toBeGreaterThan(100);
    });

    it.each([
      ['file.deploy', { object_name: 'one', path: '/etc/new/file' }, 'write in /etc'],
      ['file.deploy', { object_name: 'one', path: '/srv/private' }, 'read /srv/private'],
      ['file.deploy', { object_name: 'one', path: '/root/file' }, 'read /root/file'],
      ['file.deploy', { object_name: 'one', path: '/home/plain/roots' }, 'write /home/plain/roots for another user'],
      [
        'file.deploy',
        { object_name: 'one', path: '/home/plain/a', owner: 'root' },
        'write /home/plain/a for another user',
      ],
      ['file.deploy', { object_name: 'one', path: '/home/plain/a', group: 'adm' }, 'give /home/plain/a to a group'],
      ['cron.create', { name: 'a', object: 'one', interval: 'daily' }, 'write in /etc/cron.daily'],
      ['service.create', { name: 'a', object: 'one' }, 'write in /etc/systemd/system'],
      ['service.restart', { name: 'cron' }, 'restart services'],
      ['certificate.create', { name: 'a', object: 'ca' }, 'write in /usr/local/share/ca-certificates'],
    ])('says what it lacks for %s %j, on a dry run too', async (operation, input, lack) => {
      const [service, verb] = operation.split('.');
      for (const dry_run of [true, false]) {
        const result = await only(fleet.client[service][verb]('plain', input, { dry_run }));
        expect(result).toMatchObject(failedUnchanged(`the agent runs as plain and needs root to ${lack}`));
      }
    });
  });
});
