import { spawnSync } from 'node:child_process';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectChange, expectSequence, ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { failedUnchanged } from '../harness/outcomes.ts';

const ARGUMENT_LOG = '/var/log/shadow-arguments';

describeWith('hosts', 'accounts', () => {
  const fleet = useFleet(['a'], {
    prepare: (host) =>
      host.sh(`
        for tool in useradd usermod chpasswd; do
          printf '#!/bin/sh\\necho %s "$@" >>${ARGUMENT_LOG}\\nexec /usr/sbin/%s "$@"\\n' $tool $tool >/usr/local/sbin/$tool
          chmod +x /usr/local/sbin/$tool
        done`),
  });
  const sh = (script: string) => fleet.host.sh(script);
  const shadowOf = (name: string) => sh(`getent shadow ${name} | cut -d: -f2`);

  describe('a user', () => {
    const user = () => fleet.client.user;
    /** Asks the host's own crypt(3), as a login does. */
    const accepts = (name: string, password: string) =>
      sh(
        `perl -e '$hash = (getpwnam "${name}")[1]; print crypt($ARGV[0], $hash) eq $hash ? "yes" : "no"' '${password}'`,
      );

    it('is created, repaired and deleted, and its home is kept', async () => {
      const profile = { name: 'ann', shell: '/bin/bash', home: '/srv/ann', groups: ['sudo', 'adm'] };
      await expectSequence({
        observe: () => sh('getent passwd ann && id -Gn ann || true'),
        apply: (options) => user().create('a', { ...profile, uid: 1500 }, options),
        applied: 'ann:x:1500:1500::/srv/ann:/bin/bash\nann adm sudo',
        drift: () => sh('usermod -s /bin/sh -d /tmp -G adm,mail ann'),
        repair: (options) => user().update('a', profile, options),
        remove: (options) => user().delete('a', { name: 'ann' }, options),
      });
      expect(await sh('stat -c %u /srv/ann/.profile')).toBe('1500');
    });

    it('loses its home only on request, and only if it is its own', async () => {
      await sh('useradd -m leaver; useradd -M -d /srv tenant; useradd -m outer; useradd -M -d /home/outer/in inner');
      const remove = (name: string, options = {}) => user().delete('a', { name, remove_home: true }, options);
      await expectChange(
        (options) => remove('leaver', options),
        () => sh('getent passwd leaver || true; find /home -name leaver'),
        '',
      );
      expect(await only(remove('tenant'))).toMatchObject(failedUnchanged('/srv is not a folder that tenant owns'));
      expect(await only(remove('outer'))).toMatchObject(failedUnchanged('also holds the home of inner'));
      expect(await only(remove('root'))).toMatchObject(failedUnchanged('root cannot be deleted'));
      await sh('id tenant; id outer');
    });

    it('keeps its groups when only the shell changes, and loses them to an empty list', async () => {
      await sh('useradd -G adm,mail raj');
      const observe = () => sh('getent passwd raj | cut -d: -f7; id -Gn raj');
      await expectChange(
        (options) => user().update('a', { name: 'raj', shell: '/bin/bash' }, options),
        observe,
        '/bin/bash\nraj adm mail',
      );
      await expectChange(
        (options) => user().update('a', { name: 'raj', groups: [] }, options),
        observe,
        '/bin/bash\nraj',
      );
    });

    it('is put back as it was when a later step fails', async () => {
      await sh('useradd -m busy; systemd-run --quiet --service-type=exec --uid=busy sleep 600');
      const result = await only(user().update('a', { name: 'busy', shell: '/bin/bash', home: '/srv/busy' }));
      expect(result).toMatchObject({ status: 'failed', error: expect.stringContaining('currently used by process') });
      expect(await sh('getent passwd busy | cut -d: -f6,7')).toBe('/home/busy:/bin/sh');
    });

    it('is not changed by a second create, which says what differs', async () => {
      await sh('useradd twice');
      expect(await ok(user().create('a', { name: 'twice', shell: '/bin/bash', password: 'new' }))).toMatchObject({
        changed: false,
        warnings: [expect.stringContaining('differs in shell, password')],
      });
    });

    it.each([
      [{ name: 'new', groups: ['adm', 'nonesuch'] }, 'group "nonesuch" does not exist'],
      [{ name: 'new', gid: 4321 }, 'group 4321 does not exist'],
      [{ name: 'new', uid: 0 }, 'uid 0 already belongs to user root'],
      [{ name: 'sudo' }, 'a system group is called sudo too'],
    ])('%j fails in a dry run already', async (input, error) => {
      expect(await only(user().create('a', input, { dry_run: true }))).toMatchObject(failedUnchanged(error));
    });

    it('joins the regular group that already has its name', async () => {
      await sh('groupadd -g 2100 deploy');
      await ok(user().create('a', { name: 'deploy' }));
      expect(await sh('id -g deploy')).toBe('2100');
    });

    it('is listed unless it is a system account, which get still finds', async () => {
      await sh(`useradd -u 70000 -G adm -p '*' far; echo 'not an entry' >>/etc/passwd`);
      const { users } = await ok(user().list('a')).finally(() => sh(`sed -i '/^not an entry/d' /etc/passwd`));
      expect(users.find(({ name }) => name === 'far')).toMatchObject({ uid: 70000, groups: ['adm'], locked: false });
      expect(users.filter(({ uid }) => uid < 1000 || uid === 65534)).toEqual([]);
      await ok(user().create('a', { name: 'daemon-2', system: true }));
      expect((await ok(user().get('a', { name: 'daemon-2' }))).users[0].uid).toBeLessThan(1000);
      await expect(user().get('a', { name: 'nonesuch' })).rejects.toMatchObject({ status: 404 });
      await expect(user().update('a', { name: 'nonesuch', lock: true })).rejects.toMatchObject({ status: 404 });
    });

    it('gets a password that is in no argument, reply or stored job', async () => {
      const [first, password] = ['first-Secret', 'pä$$ word:@fact.x'];
      const created = await ok(user().create('a', { name: 'kim', password: first }));
      expect(await accepts('kim', first)).toBe('yes');
      await expectSequence({
        observe: () => accepts('kim', password),
        apply: (options) => user().password('a', { name: 'kim', password }, options),
        applied: 'yes',
        drift: () => sh('echo kim:other | chpasswd'),
      });
      const { job_id } = await user().password('a', { name: 'kim', password: first });
      const job = await fleet.client.job.get({ id: job_id });
      const logs = await sh(`cat ${ARGUMENT_LOG}; journalctl -u osapi-agent`);
      expect(logs).toContain('chpasswd --encrypted');
      expect(JSON.stringify([created, job, logs, fleet.system.controller.stderr])).not.toMatch(/\$6\$|first-Secret/);
      const stored = (text: string) => spawnSync('grep', ['-rqaF', text, fleet.system.folder]).status === 0;
      expect([stored('node.user.password'), stored(first)]).toEqual([true, false]);
    });

    it('is locked and unlocked, and a new password does not lift the lock', async () => {
      const [old, hash] = (await sh('useradd lee; openssl passwd -6 old; openssl passwd -6 new')).split('\n');
      await ok(user().password('a', { name: 'lee', password_hash: old }));
      const lock = (lock: boolean) => (options) => user().update('a', { name: 'lee', lock }, options);
      const observe = () => shadowOf('lee');
      await expectSequence({
        observe,
        apply: lock(true),
        applied: `!${old}`,
        drift: () => sh('passwd -u lee'),
        remove: lock(false),
      });
      await ok(lock(true)({}));
      const { warnings } = await ok(user().password('a', { name: 'lee', password_hash: hash }));
      expect([await observe(), warnings]).toEqual([`!${hash}`, [expect.stringContaining('is locked')]]);
    });

    it('is never unlocked to an empty password', async () => {
      await sh('useradd keyed');
      await expectChange(
        (options) => user().update('a', { name: 'keyed', lock: false }, options),
        () => shadowOf('keyed'),
        '*',
      );
    });
  });

  describe('a group', () => {
    const group = () => fleet.client.group;

    it('is created and deleted', async () => {
      await expectSequence({
        observe: () => sh('getent group web || true'),
        apply: (options) => group().create('a', { name: 'web', gid: 2000 }, options),
        applied: 'web:x:2000:',
        drift: () => sh('groupdel web'),
        remove: (options) => group().delete('a', { name: 'web' }, options),
      });
    });

    it('has exactly the members given', async () => {
      await sh('groupadd -g 2001 ops');
      const members = (members: string[]) => (options) => group().update('a', { name: 'ops', members }, options);
      await expectSequence({
        observe: () => sh('getent group ops'),
        apply: members(['root', 'mail', 'root']),
        applied: 'ops:x:2001:mail,root',
        drift: () => sh('gpasswd -a news ops'),
        remove: members([]),
      });
      expect(await only(members(['nonesuch'])({ dry_run: true }))).toMatchObject(
        failedUnchanged('user "nonesuch" does not exist'),
      );
      expect((await ok(group().create('a', { name: 'ops', gid: 2002 }))).warnings).toEqual([
        expect.stringContaining('gid 2001'),
      ]);
    });

    it('is listed unless it is a system group, and stays while it is a primary one', async () => {
      await sh('groupadd -g 2003 -U mail team; useradd -g team player');
      const { groups } = await ok(group().list('a'));
      expect(groups).toContainEqual({ name: 'team', gid: 2003, members: ['mail'] });
      expect(groups.filter(({ gid }) => gid < 1000 || gid === 65534)).toEqual([]);
      expect((await ok(group().get('a', { name: 'root' }))).groups).toEqual([{ name: 'root', gid: 0, members: [] }]);
      await expect(group().get('a', { name: 'nonesuch' })).rejects.toMatchObject({ status: 404 });
      expect(await only(group().delete('a', { name: 'team' }))).toMatchObject(
        failedUnchanged('the primary group of player'),
      );
    });
  });

  describe('an SSH key', () => {
    const sshKey = () => fleet.client.sshKey;
    const fileOf = (name: string) => `/home/${name}/.ssh/authorized_keys`;
    const keys: { key: string; fingerprint: string }[] = [];

    beforeAll(async () => {
      const made = await sh(`
        cd /root
        for n in 0 1 2; do
          until ssh-keygen -lf key$n 2>/dev/null | grep -q '/.*+\\|+.*/'; do
            rm -f key$n*; ssh-keygen -q -t ed25519 -N '' -C "key $n" -f key$n
          done
          echo "$(cat key$n.pub)|$(ssh-keygen -lf key$n | cut -d' ' -f2)"
        done
        systemctl start ssh`);
      keys.push(...made.split('\n').map((line) => ({ key: line.split('|')[0], fingerprint: line.split('|')[1] })));
    });

    it('lets its owner log in until it is removed, by a fingerprint with / and +', async () => {
      await sh('useradd -m guest');
      const [{ key, fingerprint }] = keys;
      const listed = () => sh(`ssh-keygen -lf ${fileOf('guest')} 2>/dev/null || true`);
      const login = () =>
        sh('ssh -q -o BatchMode=yes -o StrictHostKeyChecking=no -i /root/key0 guest@127.0.0.1 whoami || echo refused');
      const add = (options) => sshKey().add('a', { name: 'guest', key }, options);
      await expectChange(add, listed, expect.stringContaining(fingerprint));
      expect(await sh(`stat -c '%U %a' /home/guest/.ssh ${fileOf('guest')}`)).toBe('guest 700\nguest 600');
      expect(await login()).toBe('guest');
      expect((await ok(fleet.client.user.update('a', { name: 'guest', lock: true }))).warnings).toEqual([
        expect.stringContaining('can still log in with an SSH key'),
      ]);
      await sh(`: >${fileOf('guest')}`);
      await expectChange(add, listed, expect.stringContaining(fingerprint));
      await expectChange((options) => sshKey().remove('a', { name: 'guest', fingerprint }, options), listed, '');
      expect(await login()).toBe('refused');
    });

    it('leaves other lines byte for byte, even a key that is listed twice', async () => {
      const from = 'from="10.0.0.0/8,192.168.0.0/16"';
      const before = Buffer.from(`# caf\xe9\r\n${from} ${keys[0].key}\nnot a key\nno-pty  ${keys[0].key}`, 'latin1');
      await sh('useradd -m old');
      await fleet.host.write(fileOf('old'), before, 0o644);
      const bytes = async () => Buffer.from(await sh(`base64 ${fileOf('old')}`), 'base64').toString('latin1');
      await ok(sshKey().add('a', { name: 'old', key: `${from} ${keys[1].key}` }));
      expect((await ok(sshKey().list('a', { name: 'old' }))).keys).toEqual([
        { type: 'ssh-ed25519', fingerprint: keys[0].fingerprint, comment: 'key 0', options: from },
        { type: 'ssh-ed25519', fingerprint: keys[0].fingerprint, comment: 'key 0', options: 'no-pty' },
        { type: 'ssh-ed25519', fingerprint: keys[1].fingerprint, comment: 'key 1', options: from },
      ]);
      expect(await ok(sshKey().add('a', { name: 'old', key: keys[1].key }))).toMatchObject({
        changed: false,
        warnings: [expect.stringContaining('already there with other options')],
      });
      await ok(sshKey().remove('a', { name: 'old', fingerprint: keys[1].fingerprint }));
      expect(await bytes()).toBe(`${before.toString('latin1')}\n`);
      expect(await sh(`stat -c '%U %a' ${fileOf('old')}`)).toBe('root 644');
    });

    it('replaces all others when exclusive', async () => {
      await sh('useradd -m sole');
      await fleet.host.write(fileOf('sole'), `# ours\n${keys[0].key}\nno-pty ${keys[1].key}\n`);
      const input = { name: 'sole', key: keys[1].key, more_keys: [keys[2].key], exclusive: true };
      await expectSequence({
        observe: () => fleet.host.read(fileOf('sole')),
        apply: (options) => sshKey().add('a', input, options),
        applied: `# ours\n${keys[1].key}\n${keys[2].key}\n`,
        drift: () => sh(`cat /root/key0.pub >>${fileOf('sole')}`),
      });
    });

    it.each([
      ['dir', 'ln -s /srv/vault .ssh', 'leads out of the home folder'],
      ['file', 'mkdir .ssh; ln -s /srv/vault/authorized_keys .ssh/', 'leads out of the home folder'],
      ['dangling', 'mkdir .ssh; ln -s /srv/vault/new .ssh/authorized_keys', 'is a link to nothing'],
      ['hard', 'mkdir .ssh; ln /srv/vault/authorized_keys .ssh/', 'a hard link'],
      ['home', 'mkdir -p /srv/vault/.ssh; cd /; rm -r /home/home; ln -s /srv/vault /home/home', 'does not own'],
      ['fifo', 'mkdir .ssh; mkfifo .ssh/authorized_keys', 'is a FIFO'],
      ['huge', 'mkdir .ssh; truncate -s 10G .ssh/authorized_keys', 'larger than 4 MiB'],
    ])('is neither read nor written through a trap in the home folder: %s', async (name, trap, error) => {
      const vault = 'find /srv/vault -type f -printf "%p %u %s\\n"';
      const before = await sh(`
        install -D /root/key2.pub /srv/vault/authorized_keys
        useradd -m ${name}; cd /home/${name}; ${trap}; ${vault}`);
      expect(await only(sshKey().add('a', { name, key: keys[0].key }))).toMatchObject(failedUnchanged(error));
      expect(await only(sshKey().list('a', { name }))).toMatchObject(failedUnchanged(error));
      expect(await sh(vault)).toBe(before);
    });

    it('is written through a link that stays in the home folder', async () => {
      await sh(`useradd -m tidy; su tidy -c 'cd; mkdir -p dotfiles/ssh; ln -s dotfiles/ssh .ssh'`);
      await ok(sshKey().add('a', { name: 'tidy', key: keys[0].key }));
      expect(await sh('cat /home/tidy/dotfiles/ssh/authorized_keys')).toBe(keys[0].key);
    });

    it('needs a user with a home folder', async () => {
      await sh('useradd -M nomad');
      const [{ key, fingerprint }] = keys;
      expect(await only(sshKey().add('a', { name: 'nomad', key }))).toMatchObject(
        failedUnchanged('/home/nomad, does not exist'),
      );
      await expect(sshKey().list('a', { name: 'nonesuch' })).rejects.toMatchObject({ status: 404 });
      expect((await ok(sshKey().remove('a', { name: 'nonesuch', fingerprint }))).changed).toBe(false);
    });

    it('is all that an agent without root can change, and only its own', async () => {
      await sh('useradd -m plain; useradd -m private; chmod 700 /home/private');
      await fleet.addAgent('plain', 'plain');
      const { user, group } = fleet.client;
      const lacks = (what: string) => failedUnchanged(`the agent runs as plain and needs root to ${what}`);
      expect((await ok(sshKey().add('plain', { name: 'plain', key: keys[0].key }))).changed).toBe(true);
      expect((await ok(user.get('plain', { name: 'plain' }))).users[0]).not.toHaveProperty('locked');
      expect((await ok(user.create('plain', { name: 'plain' }))).changed).toBe(false);
      expect(await only(sshKey().list('plain', { name: 'private' }))).toMatchObject(
        lacks('read the SSH keys of private'),
      );
      expect(await only(user.create('plain', { name: 'x' }, { dry_run: true }))).toMatchObject(lacks('change users'));
      expect(await only(group.create('plain', { name: 'x' }))).toMatchObject(lacks('change users and groups'));
      expect(await only(user.password('plain', { name: 'plain', password: 'x' }))).toMatchObject(
        lacks('read or change passwords'),
      );
    });
  });
});
