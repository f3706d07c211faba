import { expect, it } from 'vitest';
import { publishPackages, REPOSITORY } from '../harness/apt-repository.ts';
import { expectChange, expectSequence, ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { failed } from '../harness/outcomes.ts';

const NEWER = '1:2.0~rc1-1';
const patient = { timeout: 60_000, interval: 200 };

describeWith('hosts', 'packages', () => {
  const fleet = useFleet(['a'], {
    async prepare(host) {
      await publishPackages(host, [
        { name: 'tiny', files: { '/etc/tiny.conf': 'first\n' } },
        { name: 'tiny', version: NEWER, files: { '/etc/tiny.conf': 'second\n' } },
        { name: 'tool++', control: { Depends: 'libtool1.0', Provides: 'any-tool' } },
        { name: 'libtool1.0' },
        { name: 'legacy', architecture: 'mips' },
        { name: 'pinned' },
        { name: 'pinned', version: '2.0' },
        { name: 'growing' },
        { name: 'growing', version: '2.0', control: { Depends: 'new-part' } },
        { name: 'new-part' },
        { name: 'needy', control: { Depends: 'nonesuch' } },
        { name: 'broken', postinst: 'test -e /run/mended || { echo the database is away >&2; exit 1; }' },
        { name: 'slow', postinst: 'echo run >>/run/slow; until [ -e /run/go ]; do echo waiting; sleep 0.2; done' },
        { name: 'cut', postinst: '[ -e /run/cut ] || { touch /run/cut; kill -KILL $PPID; }' },
      ]);
      await host.sh('dpkg --add-architecture mips; apt-get update');
    },
  });
  const api = () => fleet.client.package;
  const sh = (script: string) => fleet.host.sh(script);
  /** Such as "ii 1.0" for each of the packages that dpkg knows. */
  const state = (names: string) => () => sh(`dpkg -l ${names} 2>/dev/null | awk '/^[a-z]/ { print $1, $3 }'`);

  it('are installed and removed, and one whose configuration remains is not installed', async () => {
    await expectSequence({
      observe: state('tiny'),
      apply: (options) => api().install('a', { name: 'tiny' }, options),
      applied: `ii ${NEWER}`,
      drift: () => sh('dpkg -r tiny'),
      remove: (options) => api().remove('a', { name: 'tiny' }, options),
      removed: `rc ${NEWER}`,
    });
    await expect(api().get('a', { name: 'tiny' })).rejects.toMatchObject({ status: 404 });
    const { packages } = await ok(api().list('a'));
    expect(packages).toHaveLength(Number(await sh('dpkg -l | grep -c ^ii')));
    await expectChange((options) => api().remove('a', { name: 'tiny', purge: true }, options), state('tiny'), '');
  });

  it('move to the version asked for, up or down, and keep a local configuration file', async () => {
    const install = (version: string) => (options) => api().install('a', { name: 'tiny', version }, options);
    await ok(install('1.0')({}));
    await sh('echo mine >/etc/tiny.conf');
    expect(await ok(api().install('a', { name: 'tiny' }))).toMatchObject({ changed: false, version: '1.0' });
    expect(await ok(install(NEWER)({}))).toMatchObject({
      version: NEWER,
      changes: [{ diff: `-tiny 1.0\n+tiny ${NEWER}\n` }],
    });
    await expectChange(install('1.0'), state('tiny'), 'ii 1.0');
    expect(await sh('cat /etc/tiny.conf; dpkg -P tiny >/dev/null')).toBe('mine');
  });

  it('may have a plus, a dot or an architecture in their names', async () => {
    const [native, kibibytes] = (await sh(`dpkg-query -Wf '\${Architecture} \${Installed-Size}' libc6`)).split(' ');
    expect((await ok(api().get('a', { name: `libc6:${native}` }))).packages).toMatchObject([
      { name: 'libc6', status: 'installed', size: Number(kibibytes) * 1024 },
    ]);
    expect((await ok(api().install('a', { name: 'libstdc++6' }))).changed).toBe(false);
    await ok(api().install('a', { name: 'legacy' }));
    expect((await ok(api().get('a', { name: 'legacy:mips' }))).packages).toMatchObject([{ name: 'legacy:mips' }]);
  });

  it('show in a dry run what else comes or goes with them', async () => {
    expect((await ok(api().install('a', { name: 'tool++' }))).changes).toEqual([
      { description: 'install tool++', diff: '+libtool1.0 1.0\n+tool++ 1.0\n' },
    ]);
    expect((await ok(api().remove('a', { name: 'libtool1.0' }, { dry_run: true }))).changes).toEqual([
      { description: 'remove libtool1.0, and remove tool++', diff: '-tool++ 1.0\n-libtool1.0 1.0\n' },
    ]);
    expect(await only(api().remove('a', { name: 'hostname' }, { dry_run: true }))).toMatchObject(failed('Essential'));
  });

  it.each([
    [{ name: 'tin.' }, 'no package is called tin.'],
    [{ name: 'cron-' }, 'no package is called cron-'],
    [{ name: 'any-tool' }, 'it is a virtual package'],
    [{ name: 'pinned', version: '3' }, 'pinned has no version 3; the sources offer 2.0, 1.0'],
    [{ name: 'needy' }, 'needy : Depends: nonesuch but it is not installable'],
  ])('are left alone by an install of %j', async (input, error) => {
    const before = await state('')();
    expect(await only(api().install('a', input))).toMatchObject(failed(error));
    expect(await state('')()).toBe(before);
  });

  it('are held, passed over by an upgrade, and released', async () => {
    await sh('apt-get install -y pinned=1.0 growing=1.0');
    const hold = (options) => api().hold('a', { name: 'pinned' }, options);
    await expectSequence({
      observe: () => sh('apt-mark showhold'),
      apply: hold,
      applied: 'pinned',
      drift: () => sh('apt-mark unhold pinned'),
      remove: (options) => api().unhold('a', { name: 'pinned' }, options),
    });
    await ok(hold({}));
    expect(await only(api().install('a', { name: 'pinned', version: '2.0' }))).toMatchObject(failed('is held'));
    expect(await only(api().remove('a', { name: 'pinned' }))).toMatchObject(failed('is held'));
    await expectChange(
      (options) => api().upgrade('a', {}, options),
      state('growing new-part pinned'),
      'ii 2.0\nii 1.0\nhi 1.0',
    );
    const updates = [{ name: 'pinned', current_version: '1.0', new_version: '2.0' }];
    expect((await ok(api().listUpdates('a'))).updates).toEqual(updates);
    expect((await ok(api().upgrade('a'))).warnings).toEqual([expect.stringMatching(/^kept back .*: pinned$/)]);
    expect(await ok(api().upgrade('a', { name: 'pinned' }))).toMatchObject({
      changed: false,
      warnings: ['pinned is held, and stays at 1.0'],
    });
    await sh('apt-mark unhold pinned');
    expect((await ok(api().upgrade('a', { name: 'pinned' }))).upgraded).toEqual(updates);
    expect(await state('pinned')()).toBe('ii 2.0');
  });

  it('are known after a refresh, which fails when a source does', async () => {
    await publishPackages(fleet.host, [{ name: 'fresh' }]);
    const known = () => sh('apt-cache pkgnames fresh');
    await ok(api().update('a', {}, { dry_run: true }));
    expect(await known()).toBe('');
    expect((await ok(api().update('a'))).changed).toBe(true);
    expect(await known()).toBe('fresh');

    // Nothing listens on this port of the test host, which apt by itself only warns of.
    await sh(
      `echo 'deb http://127.0.0.1:9/ ./' >/etc/apt/sources.list.d/down.list; echo 'Acquire::Retries 0;' >/etc/apt/apt.conf.d/once`,
    );
    expect(await only(api().update('a'))).toMatchObject(failed('Failed to fetch http://127.0.0.1:9/'));
    await publishPackages(fleet.host, [{ name: 'fresher' }]);
    expect((await ok(api().install('a', { name: 'fresher' }))).warnings).toEqual([
      expect.stringContaining('127.0.0.1:9'),
    ]);
    await sh('rm /etc/apt/sources.list.d/down.list');
  });

  it('are installed when the lists lack them, or name a file that has gone', async () => {
    await publishPackages(fleet.host, [{ name: 'late' }, { name: 'moved' }]);
    const observe = () => sh(`apt-cache pkgnames late; dpkg -l late 2>/dev/null | grep -o ^ii || true`);
    await expectChange((options) => api().install('a', { name: 'late' }, options), observe, 'late\nii');
    await sh(`rm ${REPOSITORY}/moved_*`);
    await publishPackages(fleet.host, [{ name: 'moved', version: '1.1' }]);
    expect((await ok(api().install('a', { name: 'moved' }))).version).toBe('1.1');
  });

  it('report a failed script, and are configured by the next install', async () => {
    expect(await only(api().install('a', { name: 'broken' }))).toMatchObject(failed('the database is away'));
    expect((await ok(api().get('a', { name: 'broken' }))).packages[0].status).toBe('half-configured');
    await sh('touch /run/mended');
    await expectChange((options) => api().install('a', { name: 'broken' }, options), state('broken'), 'ii 1.0');
  });

  it('are installed after dpkg was killed', async () => {
    await sh('! apt-get install -y cut');
    expect((await ok(api().install('a', { name: 'tiny' }))).warnings).toEqual([expect.stringContaining('interrupted')]);
    expect(await state('cut tiny')()).toBe(`ii 1.0\nii ${NEWER}`);
  });

  it.each(['dpkg/lock-frontend', 'apt/lists/lock'])('wait for %s, and then name its holder', async (file) => {
    const script = `import fcntl, time; file = open("/var/lib/${file}", "w"); fcntl.lockf(file, fcntl.LOCK_EX); time.sleep(600)`;
    const pid = await sh(
      `python3 -c '${script}' >/dev/null 2>&1 & until lslocks -p $! | grep -q POSIX; do sleep 0.05; done; echo $!`,
    );
    expect(await only(api().hold('a', { name: 'cron', lock_timeout: 1 }))).toMatchObject(
      failed(`process ${pid} (python3) holds /var/lib/${file}`),
    );
    const onEvent = (event) => event.type === 'output' && event.text.startsWith('Waiting') && sh(`kill ${pid}`);
    await ok(api().update('a', {}, { onEvent }));
  });

  it('stay sound when the agent restarts in the middle of an install, which the next agent finishes', async () => {
    const installing = api().install('a', { name: 'slow' });
    await expect.poll(() => sh('cat /run/slow'), patient).toBe('run');
    await sh('systemctl restart osapi-agent');
    await fleet.system.answers('a');
    expect(await state('slow')()).toBe('iF 1.0');
    await sh('touch /run/go');
    expect(await ok(installing)).toMatchObject({ version: '1.0', changed: true });
    expect(await sh('cat /run/slow; dpkg --audit; ls /var/lib/dpkg/updates')).toBe('run');
  }, 120_000);

  it('can be read but not changed by an agent that is not root', async () => {
    await fleet.addAgent('plain', 'nobody');
    await ok(api().listUpdates('plain'));
    expect((await ok(api().install('plain', { name: 'cron' }))).changed).toBe(false);
    expect(await only(api().install('plain', { name: 'needy' }, { dry_run: true }))).toMatchObject(
      failed('the agent runs as nobody and needs root to install packages'),
    );
    expect(await only(api().update('plain'))).toMatchObject(failed('needs root to refresh the package lists'));
  });

  it('are skipped on a host without apt', async () => {
    await sh('mv /usr/bin/apt-get /root/');
    const result = await only(api().list('a')).finally(() => sh('mv /root/apt-get /usr/bin/'));
    expect(result).toMatchObject({ status: 'skipped', error: 'apt-get is not installed' });
  });
});
