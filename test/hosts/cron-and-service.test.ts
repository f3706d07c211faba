// These two share a host, so that the service tests fill the wait for cron's next minute.
import { beforeAll, describe, expect, it } from 'vitest';
import { expectChange, expectSequence, ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { failed } from '../harness/outcomes.ts';
import { eventually } from '../harness/program.ts';

const unchanged = (warning) => ({ status: 'ok', changed: false, warnings: [expect.stringMatching(warning)] });

describeWith('hosts', 'cron and services', () => {
  const fleet = useFleet(['web']);
  const sh = (script) => fleet.host.sh(script);
  const upload = (name, file, content_type?) => fleet.client.file.upload({ name, file, content_type, force: true });
  const cron = (verb, input) => (options?) => fleet.client.cron[verb]('web', input, options);
  const service = (verb, name, object?) => (options?) => fleet.client.service[verb]('web', { name, object }, options);

  beforeAll(async () => {
    await upload('tick', '#!/bin/sh\necho "{{.Vars.word}} $(id -un) 100%" > /tmp/tick\n', 'template');
    const entry = { name: 'tick', object: 'tick', schedule: '* * * * *', user: 'daemon', vars: { word: 'ran as' } };
    await ok(cron('create', entry)());
  });

  describe('cron', () => {
    /** Each file of the entry, with its mode and last line. */
    const files = (name) => () =>
      sh(`for file in $(find /etc/cron.* /usr/local/libexec -type f -name '*${name}' -o -name '.osapi*' | sort); do
        echo $file $(stat -c %a $file) "$(tail -1 $file)"
      done`);
    const scheduled = (name, when, line) =>
      `/etc/cron.d/osapi-${name} 644 ${when} /usr/local/libexec/osapi-cron/${name}\n/usr/local/libexec/osapi-cron/${name} 755 ${line}`;

    beforeAll(async () => {
      await upload('job', '#!/bin/sh\necho job\n');
      await upload('say', '#!/bin/sh\necho {{.Vars.word}}\n', 'template');
    });

    it('manages an entry with a schedule', async () => {
      const entry = { name: 'nightly', object: 'job', schedule: '30  2 * * mon-fri' };
      await expectSequence({
        observe: files('nightly'),
        apply: cron('create', entry),
        applied: scheduled('nightly', '30 2 * * mon-fri root', 'echo job'),
        drift: () => sh('sed -i s/^30/#30/ /etc/cron.d/osapi-nightly; echo x >> /usr/local/libexec/osapi-cron/nightly'),
        repair: cron('update', entry),
        remove: cron('delete', { name: 'nightly' }),
      });
    });

    it('manages an entry with an interval, which run-parts runs', async () => {
      await expectSequence({
        observe: () => sh('run-parts /etc/cron.weekly'),
        apply: cron('create', { name: 'sweep', object: 'job', interval: 'weekly' }),
        applied: 'job',
        drift: () => sh('chmod -x /etc/cron.weekly/osapi-sweep'),
        repair: cron('update', { name: 'sweep', object: 'job' }),
        remove: cron('delete', { name: 'sweep' }),
      });
    });

    it('keeps what an edit leaves out, and never leaves two of an entry', async () => {
      await ok(cron('create', { name: 'edit', object: 'say', interval: 'monthly', vars: { word: 'a' } })());
      await upload('say', '#!/bin/sh\necho new {{.Vars.word}}\n', 'template');
      for (const [edit, wanted] of [
        [{ schedule: '@daily' }, scheduled('edit', '@daily root', 'echo a')],
        [{ user: '65534' }, scheduled('edit', '@daily nobody', 'echo a')],
        [{ schedule: '0 3 1 1 *' }, scheduled('edit', '0 3 1 1 * nobody', 'echo a')],
        [{ object: 'say' }, scheduled('edit', '0 3 1 1 * nobody', 'echo new a')],
        [{ vars: { word: 'b' } }, scheduled('edit', '0 3 1 1 * nobody', 'echo new b')],
        [{ interval: 'hourly', user: 'root' }, '/etc/cron.hourly/osapi-edit 755 echo new b'],
        [{ interval: 'monthly' }, '/etc/cron.monthly/osapi-edit 755 echo new b'],
      ]) {
        await expectChange(cron('update', { name: 'edit', ...edit }), files('edit'), wanted);
      }
      expect(await ok(cron('create', { name: 'edit', object: 'job', schedule: '@daily' })())).toMatchObject(
        unchanged('differs'),
      );
      expect(await files('edit')()).toBe('/etc/cron.monthly/osapi-edit 755 echo new b');
    });

    it('lists and gets entries as the disk has them', async () => {
      await sh('echo "@daily root true" > /etc/cron.d/other; cp /etc/cron.d/other /etc/cron.d/osapi-tick.bak');
      const tick = { name: 'tick', object: 'tick', schedule: '* * * * *', source: 'cron.d', user: 'daemon' };
      const edit = { name: 'edit', object: 'say', interval: 'monthly', source: 'monthly', user: 'root' };
      expect((await ok(fleet.client.cron.list('web'))).entries).toEqual([edit, tick]);
      expect(await ok(cron('get', { name: 'tick' })())).toMatchObject(tick);
      await expect(cron('get', { name: 'other' })()).rejects.toMatchObject({ status: 404 });
      await expect(cron('update', { name: 'other', object: 'job' })()).rejects.toMatchObject({ status: 404 });
    });

    it('says when an entry could not run', async () => {
      const entry = { name: 'bad', object: 'job', schedule: '@daily', user: 'nobody-here' };
      expect(await only(cron('create', entry)())).toMatchObject(failed('user "nobody-here" does not exist'));
      expect(await files('bad')()).toBe('');
      expect(await only(cron('update', { name: 'edit', user: 'nobody' })())).toMatchObject(failed('runs as root'));
      await upload('bare', 'echo job\n');
      const { warnings } = await ok(cron('create', { name: 'bare', object: 'bare', interval: 'monthly' })());
      expect(warnings).toEqual([expect.stringContaining('must start with #!')]);
    });

    it('keeps its scripts from the file domain', async () => {
      const reply = fleet.client.file.undeploy('web', { path: '/etc/cron.monthly/osapi-edit' });
      expect(await only(reply)).toMatchObject(failed('was made by "cron create"'));
    });
  });

  describe('services', () => {
    const unit = (description, lines = 'ExecStart=sleep infinity') =>
      `[Unit]\nDescription=${description}\n[Service]\n${lines}\n[Install]\nWantedBy=multi-user.target\n`;
    const show = (name, property) => () => sh(`systemctl show --value -p ${property} ${name}`);
    const enabled = (name) => () => sh(`systemctl is-enabled ${name} || true`);
    const install = async (name, content) => {
      await upload('unit', content);
      await ok(service('create', name, 'unit')());
    };

    beforeAll(async () => {
      await upload('app', unit('App on {{.Hostname}}'), 'template');
      await upload('app-2', unit('Second app'));
    });

    it('manages a unit file', async () => {
      await expectSequence({
        observe: () =>
          sh(
            'systemctl show --value -p Description,NeedDaemonReload app; ls -A /etc/systemd/system | grep -c app || true',
          ),
        apply: service('create', 'app', 'app'),
        applied: 'App on web\nno\n1',
        drift: () => sh('sed -i s/App/Edited/ /etc/systemd/system/app.service; systemctl daemon-reload'),
        repair: service('update', 'app.service', 'app'),
        remove: service('delete', 'app'),
      });
      for (const call of [service('get', 'app'), service('update', 'app', 'app')]) {
        await expect(call()).rejects.toMatchObject({ status: 404 });
      }
      for (const verb of ['start', 'stop', 'restart', 'enable', 'disable']) {
        expect(await only(service(verb, 'app')())).toMatchObject(failed('there is no unit named app.service'));
      }
      await ok(service('create', 'app', 'app')());
      expect(await ok(service('create', 'app', 'app-2')())).toMatchObject(unchanged('differs'));
    });

    it('starts and stops', async () => {
      await expectSequence({
        observe: show('app', 'ActiveState'),
        apply: service('start', 'app'),
        applied: 'active',
        drift: () => sh('systemctl stop app'),
        remove: service('stop', 'app.service'),
      });
    });

    it.each(['app', 'getty@tty2'])('enables and disables %s', async (name) => {
      await expectSequence({
        observe: enabled(name),
        apply: service('enable', name),
        applied: 'enabled',
        drift: () => sh(`rm /etc/systemd/system/*.wants/${name}.service`),
        remove: service('disable', name),
      });
    });

    it('always restarts, and first reloads a unit that changed on disk', async () => {
      await sh('systemctl start app');
      const pid = await show('app', 'MainPID')();
      expect((await ok(service('restart', 'app')({ dry_run: true }))).changed).toBe(true);
      expect(await show('app', 'MainPID')()).toBe(pid);
      expect((await ok(service('restart', 'app')())).changes).toEqual([{ description: 'restart app.service' }]);
      expect(await show('app', 'MainPID')()).not.toBe(pid);
      await sh('sed -i s/infinity/12345/ /etc/systemd/system/app.service');
      await ok(service('restart', 'app')());
      expect(await sh('ps -o args= $(systemctl show -P MainPID app)')).toBe('sleep 12345');
    });

    it('puts the old unit back when systemd does not accept the new one', async () => {
      await upload('unit', unit('Broken', 'ExecStrat=sleep 1'));
      const before = await fleet.host.read('/etc/systemd/system/app.service');
      expect(await only(service('update', 'app', 'unit')())).toMatchObject(failed(/does not accept.*ExecStrat/s));
      expect(await fleet.host.read('/etc/systemd/system/app.service')).toBe(before);
      expect(await show('app', 'Description,LoadState')()).toBe('App on web\nloaded');
    });

    it.each([
      ['app', 'app'],
      ['worker@', 'worker@1'],
    ])('deletes %s after stopping and disabling %s', async (name, instance) => {
      await ok(service('create', name, 'app-2')());
      await sh(`systemctl enable --now ${instance}`);
      const observe = () => sh(`systemctl is-active ${instance} || true; find /etc/systemd/system -name '${name}*'`);
      await expectChange(service('delete', name), observe, 'inactive');
    });

    it('deletes its own unit when a package has since brought one of that name', async () => {
      await ok(service('create', 'shadow', 'app-2')());
      await fleet.host.write('/lib/systemd/system/shadow.service', unit('Packaged'));
      await ok(service('delete', 'shadow')());
      expect(await show('shadow', 'Description')()).toBe('Packaged');
    });

    it('leaves alone a unit that it did not create', async () => {
      await fleet.host.write('/etc/systemd/system/by-hand.service', unit('By hand'));
      for (const name of ['cron', 'by-hand', 'console-getty']) {
        expect(await ok(service('create', name, 'app')())).toMatchObject(unchanged('not created by OSAPI'));
        expect(await only(service('update', name, 'app')())).toMatchObject(failed('not created by OSAPI'));
        expect(await only(service('delete', name)())).toMatchObject(failed('not created by OSAPI'));
      }
      expect(await show('cron by-hand', 'FragmentPath')()).toBe(
        '/lib/systemd/system/cron.service\n\n/etc/systemd/system/by-hand.service',
      );
    });

    it.each([
      ['fails', "Type=oneshot\nExecStart=sh -c 'echo no database; sleep 0.2; exit 3'", /did not start.*no database/s],
      ['exits', "ExecStart=sh -c 'exit 3'", /ended right after it started.*status=3/s],
      [
        'loops',
        'ExecStart=/no/such/program\nRestart=always\nRestartSec=1h',
        /ended right after it started.*203\/EXEC/s,
      ],
      ['skips', 'ExecStart=true\n[Unit]\nConditionPathExists=/nowhere', /conditions does not hold.*nowhere/s],
    ])('fails a start that %s, with the last log lines', async (name, lines, error) => {
      await install(name, unit(name, lines));
      expect(await only(service('start', name)())).toMatchObject(failed(error));
    });

    it('runs a oneshot unit once for each start, and manages its timer', async () => {
      await install('once', unit('Once', "Type=oneshot\nExecStart=sh -c 'echo ran >> /tmp/once'"));
      expect((await ok(service('start', 'once')())).changed).toBe(true);
      expect(await sh('cat /tmp/once')).toBe('ran');
      await install('once.timer', '[Timer]\nOnActiveSec=1h\n');
      await expectChange(service('start', 'once.timer'), show('once.timer', 'ActiveState'), 'active');
      expect(await ok(service('stop', 'once')())).toMatchObject(unchanged('once.timer can start once.service again'));
    });

    it('tells the truth about static, masked and alias units', async () => {
      const { services } = await ok(fleet.client.service.list('web'));
      const pid = Number(await show('chrony', 'MainPID')());
      for (const [name, expected] of Object.entries({
        dbus: { name: 'dbus.service', status: 'active', enabled: false, unit_file_state: 'static' },
        'console-getty': {
          name: 'console-getty.service',
          status: 'inactive',
          enabled: false,
          unit_file_state: 'masked',
        },
        chronyd: { name: 'chrony.service', status: 'active', enabled: true, pid },
        'chrony-wait': { name: 'chrony-wait.service', status: 'inactive', unit_file_state: 'disabled', pid: 0 },
      })) {
        const { service: found } = await ok(fleet.client.service.get('web', { name }));
        expect(found).toMatchObject(expected);
        expect(services.filter((listed) => listed.name === found.name)).toEqual([found]);
      }
      expect(services.filter(({ name }) => /^chronyd\.|@\.|^auditd\./.test(name))).toEqual([]);

      expect(await only(service('enable', 'dbus')())).toMatchObject(failed('is static and cannot be enabled'));
      expect(await ok(service('disable', 'dbus')())).toMatchObject(unchanged('is static'));
      for (const verb of ['start', 'restart', 'enable']) {
        expect(await only(service(verb, 'console-getty')())).toMatchObject(failed('is masked'));
      }
      for (const verb of ['stop', 'disable']) expect((await ok(service(verb, 'console-getty')())).changed).toBe(false);
      expect((await ok(service('enable', 'chronyd')())).changed).toBe(false);
      expect((await ok(service('disable', 'chronyd')())).changed).toBe(true);
      expect(await enabled('chrony')()).toBe('disabled');
    });

    describe("the agent's own", () => {
      const starts = () => sh("journalctl --sync; journalctl -u osapi-agent -o cat | grep -c '^Started '");

      it('restarts once, and reports from the new agent', async () => {
        const pid = await show('osapi-agent', 'MainPID')();
        expect((await ok(service('restart', 'osapi-agent')())).changed).toBe(true);
        const { service: after } = await ok(fleet.client.service.get('web', { name: 'osapi-agent' }));
        expect(after.pid).not.toBe(Number(pid));
        expect(await starts()).toBe('2');
      });

      it('reports before it stops, and neither job runs again when it is back', async () => {
        expect((await ok(service('stop', 'osapi-agent')())).changed).toBe(true);
        await eventually(async () => (await show('osapi-agent', 'ActiveState')()) === 'inactive');
        await sh('systemctl start osapi-agent');
        await fleet.system.answers('web');
        // It shares their lock, so a repeat of either would come first.
        await ok(service('enable', 'osapi-agent')());
        expect([await show('osapi-agent', 'ActiveState')(), await starts()]).toEqual(['active', '3']);
      });
    });
  });

  it('cron really runs an entry, as its user', { timeout: 150_000 }, async () => {
    await expect.poll(() => sh('cat /tmp/tick'), { timeout: 140_000, interval: 500 }).toBe('ran as daemon 100%');
  });
});
