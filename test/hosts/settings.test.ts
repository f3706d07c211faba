import { beforeAll, describe, expect, it } from 'vitest';
import { expectChange, expectSequence, ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { failed, skipped } from '../harness/outcomes.ts';
import { eventually } from '../harness/program.ts';

// Answers NTP requests on 127.0.0.2 with a time five seconds ahead of the host's.
const timeServer = `
  const socket = dgram.createSocket('udp4').on('message', (request, from) => {
    const reply = Buffer.alloc(48);
    reply.set([0x24, 1, request[2], 0xec]);
    request.copy(reply, 24, 40, 48);
    const now = (BigInt(Date.now() + 5000 + 2208988800000) << 32n) / 1000n;
    for (const at of [16, 32, 40]) reply.writeBigUInt64BE(now, at);
    socket.send(reply, from.port, from.address);
  }).bind(123, '127.0.0.2');
`;

const warned = (warning: string) => ({ warnings: expect.arrayContaining([expect.stringContaining(warning)]) });

describeWith('hosts', "a host's settings", () => {
  const fleet = useFleet(['a']);
  const sh = (script: string) => fleet.host.sh(script);

  describe('sysctl', () => {
    const range = 'net.ipv4.ip_local_port_range';
    const files = () => sh('ls -A /etc/sysctl.d');

    it('is set, repaired and let go of, with spaces where the kernel has tabs', async () => {
      const { sysctl } = fleet.client;
      const input = { key: range, value: '20000 60000' };
      await expectSequence({
        observe: () => sh(`sysctl -n ${range}; grep -rh '^${range}' /etc/sysctl.d || true`),
        apply: (options) => sysctl.create('a', input, options),
        applied: `20000\t60000\n${range} = 20000 60000`,
        drift: () => sh(`sysctl -w ${range}='30000 60000'`),
        repair: (options) => sysctl.update('a', { ...input, value: '20000\t60000' }, options),
        remove: (options) => sysctl.delete('a', { key: range }, options),
        removed: '20000\t60000',
      });
    });

    it('takes eth1/40 for the interface eth1.40, in a file that the boot can read', async () => {
      const { sysctl } = fleet.client;
      const key = 'net.ipv4.conf.eth1/40.arp_ignore';
      const path = '/proc/sys/net/ipv4/conf/eth1.40/arp_ignore';
      await fleet.host.addLink('eth1.40');
      expect(await only(sysctl.create('a', { key: key.replace('/', '.'), value: '2' }))).toMatchObject(
        failed('eth1/40'),
      );
      await ok(sysctl.create('a', { key, value: '2' }));
      expect(await sh(`cat ${path}; echo 0 > ${path}`)).toBe('2');
      expect(await ok(sysctl.get('a', { key }))).toMatchObject({ key, value: '0', saved_value: '2' });
      expect(await ok(sysctl.create('a', { key, value: '2' }))).toMatchObject({ changed: false, ...warned('update') });
      expect(await sh(`/lib/systemd/systemd-sysctl --prefix=/net; cat ${path}`)).toBe('2');

      await sh('ip link delete eth1.40; mkdir /etc/sysctl.d/osapi-odd.one.conf');
      const { entries, warnings } = await ok(sysctl.list('a'));
      expect(entries).toEqual([{ key, value: '', saved_value: '2' }]);
      expect(warnings).toHaveLength(2);
      expect(await ok(sysctl.delete('a', { key }))).toMatchObject({ changed: true });
    });

    it.each([
      ['net.ipv4.no_such_key', '1', 'the kernel has no parameter'],
      ['net.ipv4', '1', 'the kernel has no parameter'],
      ['net.ipv4.tcp_available_congestion_control', 'reno', 'is read-only'],
      ['net.ipv4.route.flush', '1', 'is an action'],
      ['net.ipv4.tcp_rmem', '8192 many', 'the kernel refuses "8192 many"'],
      ['net.ipv4.ip_local_reserved_ports', '8080,8081', 'into "8080-8081"'],
    ])('leaves no trace of %s = %s', async (key, value, error) => {
      const observe = () => sh('ls -A /etc/sysctl.d; sysctl net.ipv4.tcp_rmem net.ipv4.ip_local_reserved_ports');
      const before = await observe();
      expect(await only(fleet.client.sysctl.create('a', { key, value }))).toMatchObject(failed(error));
      expect(await observe()).toBe(before);
    });

    it('foresees that a key is read-only in a container', async () => {
      const planned = fleet.client.sysctl.create('a', { key: 'vm.swappiness', value: '7' }, { dry_run: true });
      expect(await only(planned)).toMatchObject(failed('is read-only'));
    });

    it('puts the live value back when the file cannot be written', async () => {
      const before = [await files(), await sh(`sysctl ${range}`)];
      await sh('mount --bind -o ro /etc/sysctl.d /etc/sysctl.d');
      const result = await only(fleet.client.sysctl.create('a', { key: range, value: '25000 60000' }));
      await sh('umount /etc/sysctl.d');
      expect(result).toMatchObject(failed('cannot write /etc/sysctl.d/osapi-'));
      expect([await files(), await sh(`sysctl ${range}`)]).toEqual(before);
    });

    it('answers 404 for a key that is not managed', async () => {
      const { sysctl } = fleet.client;
      await expect(sysctl.get('a', { key: range })).rejects.toMatchObject({ status: 404 });
      await expect(sysctl.update('a', { key: range, value: '1' })).rejects.toMatchObject({ status: 404 });
    });
  });

  describe('NTP', () => {
    const folder = '/etc/chrony/sources.d';
    const observe = () =>
      sh(`grep -rhs iburst ${folder}/osapi-* || true; chronyc -c -N sources -a | cut -d, -f3 | sort -u`);

    it('is set, repaired and removed, in the file and in the running chronyd', async () => {
      const { ntp } = fleet.client;
      const servers = ['127.0.0.3', '2.pool.example.test'];
      await expect(ntp.update('a', { servers })).rejects.toMatchObject({ status: 404 });
      await expectSequence({
        observe,
        apply: (options) => ntp.create('a', { servers }, options),
        applied: 'server 127.0.0.3 iburst\npool 2.pool.example.test iburst\n127.0.0.3\n2.pool.example.test',
        drift: () => sh('chronyc delete 127.0.0.3'),
        repair: (options) => ntp.update('a', { servers }, options),
        remove: (options) => ntp.delete('a', options),
      });
    });

    it('shows a clock that is five seconds behind its server as -5', async () => {
      const { ntp } = fleet.client;
      await fleet.host.exec(['systemd-run', 'node', '-e', timeServer]);
      await eventually(() => sh('ss -Hlun src 127.0.0.2:123 | grep .'));
      await ok(ntp.create('a', { servers: ['127.0.0.3'] }));
      const servers = ['127.0.0.2'];
      expect(await ok(ntp.create('a', { servers }))).toMatchObject({ changed: false, ...warned('update') });
      await expectChange(
        (options) => ntp.update('a', { servers }, options),
        observe,
        'server 127.0.0.2 iburst\n127.0.0.2',
      );
      await eventually(async () => (await ok(ntp.get('a'))).synchronized);
      const state = await ok(ntp.get('a'));
      expect(state).toMatchObject({ stratum: 2, current_source: '127.0.0.2', servers, managed_servers: servers });
      expect(Number.parseFloat(state.offset)).toBeCloseTo(-5, 0);
    });

    it('says so when chronyd is stopped, and can still be removed', async () => {
      await sh('systemctl stop chrony');
      expect(await only(fleet.client.ntp.get('a'))).toMatchObject(failed('chronyd is not running'));
      expect(await ok(fleet.client.ntp.delete('a'))).toMatchObject({ changed: true });
    });

    it('fails, and leaves no file, when chronyd does not read the folder', async () => {
      await sh('sed -i /^sourcedir/d /etc/chrony/chrony.conf; systemctl restart chrony');
      expect(await only(fleet.client.ntp.create('a', { servers: ['127.0.0.3'] }))).toMatchObject(failed('sourcedir'));
      expect(await sh(`ls -A ${folder}`)).toBe('README');
    });

    it('is skipped without chrony', async () => {
      await sh('mv /usr/bin/chronyc /root');
      expect(await only(fleet.client.ntp.get('a'))).toMatchObject(skipped('chronyc is not installed'));
      expect(await only(fleet.client.ntp.delete('a'))).toMatchObject(skipped('chronyc is not installed'));
      await sh('mv /root/chronyc /usr/bin');
    });
  });

  describe('timezone', () => {
    const observe = () => sh('readlink /etc/localtime | sed s,.*zoneinfo/,,; cat /etc/timezone; date +%z');
    const set = (timezone: string) => (options?) => fleet.client.timezone.update('a', { timezone }, options);

    it('is set and repaired, with /etc/timezone in step', async () => {
      await expectSequence({
        observe,
        apply: set('Asia/Kolkata'),
        applied: 'Asia/Kolkata\nAsia/Kolkata\n+0530',
        drift: () => sh('ln -sf /usr/share/zoneinfo/Asia/Tokyo /etc/localtime'),
      });
      expect(await sh('timedatectl show --value -p Timezone')).toBe('Asia/Kolkata');
      expect(await ok(fleet.client.timezone.get('a'))).toMatchObject({
        timezone: 'Asia/Kolkata',
        utc_offset: '+05:30',
      });
    });

    it('changes once when UTC is set twice', () => expectChange(set('UTC'), observe, 'UTC\nUTC\n+0000'));

    it.each([
      ['Europe/berlin', 'did you mean Europe/Berlin?'],
      ['Europe', 'knows no time zone'],
      ['leapseconds', 'knows no time zone'],
      ['localtime', 'knows no time zone'],
    ])('refuses %s', async (zone, error) => {
      expect(await only(set(zone)())).toMatchObject(failed(error));
    });

    it('reads a copied zone file, and makes no /etc/timezone where there is none', async () => {
      await sh('rm /etc/localtime; cp /usr/share/zoneinfo/Etc/GMT+3 /etc/localtime; echo Etc/GMT+3 > /etc/timezone');
      expect(await ok(fleet.client.timezone.get('a'))).toMatchObject({ timezone: 'Etc/GMT+3', utc_offset: '-03:00' });
      await sh('rm /etc/timezone');
      await ok(set('Asia/Tokyo')());
      expect(await sh('date +%z; find /etc/timezone 2>/dev/null || true')).toBe('+0900');
    });
  });

  describe('an agent that is not root', () => {
    beforeAll(async () => {
      await sh('useradd --system plain');
      await fleet.addAgent('plain', 'plain');
    });

    it('reads, and confirms what already holds', async () => {
      const { sysctl, ntp, timezone, process, status } = fleet.client;
      await ok(timezone.update('a', { timezone: 'UTC' }));
      for (const read of [sysctl.list, ntp.get, timezone.get, process.list, status.get]) await ok(read('plain'));
      expect(await ok(timezone.update('plain', { timezone: 'UTC' }))).toMatchObject({ changed: false });
    });

    it.each([
      ['change kernel parameters', 'sysctl', 'create', { key: 'net.ipv4.ip_default_ttl', value: '65' }],
      ['change the time servers', 'ntp', 'create', { servers: ['127.0.0.3'] }],
      ['change the time zone', 'timezone', 'update', { timezone: 'Asia/Dubai' }],
      ['change the hostname', 'hostname', 'update', { hostname: 'other' }],
      ['signal a process of root', 'process', 'signal', { pid: 1, signal: 'CONT' }],
      ['reboot the host', 'power', 'reboot', {}],
      ['shut the host down', 'power', 'shutdown', {}],
    ])('says that it needs root to %s, on a dry run too', async (action, service, verb, input) => {
      for (const dry_run of [true, false]) {
        expect(await only(fleet.client[service][verb]('plain', input, { dry_run }))).toMatchObject({
          changed: false,
          ...failed(`the agent runs as plain and needs root to ${action}`),
        });
      }
    });

    it('names the group that would let it read the journal', async () => {
      expect(await only(fleet.client.log.query('plain', {}))).toMatchObject(failed('the group systemd-journal'));
      await sh('usermod -aG systemd-journal plain; systemctl restart osapi-plain');
      await fleet.system.answers('plain');
      expect((await ok(fleet.client.log.query('plain', { lines: 3 }))).entries).toHaveLength(3);
    });

    it('tells a folder that it may not enter from a program that it may not run', async () => {
      const result = await only(fleet.client.command.exec('plain', { command: 'true', cwd: '/root' }));
      expect(result).toMatchObject(failed('the working folder "/root" may not be entered'));
    });
  });

  // These come last, because the host stops answering to its first name.
  describe('hostname', () => {
    let id: string;
    const rename = (hostname: string) => (options?) => fleet.client.hostname.update(id, { hostname }, options);
    beforeAll(async () => {
      id = await sh('cat /etc/machine-id');
    });

    it('warns when cloud-init will undo a rename, and when /etc/hosts has only the old name', async () => {
      const warnings = async () => (await ok(rename('b')({ dry_run: true }))).warnings;
      await fleet.host.write('/etc/cloud/cloud.cfg', 'preserve_hostname: false\n');
      expect(await warnings()).toEqual([expect.stringContaining('cloud-init'), expect.stringContaining('/etc/hosts')]);
      await fleet.host.write('/etc/cloud/cloud.cfg.d/99-name.cfg', 'preserve_hostname: true\n');
      expect(await warnings()).toEqual([expect.stringContaining('/etc/hosts')]);
    });

    it('is set and repaired, live and saved, and the agent answers to it', async () => {
      const name = 'web-02.example.test';
      await expectSequence({
        observe: () => sh('hostname; hostnamectl --static'),
        apply: rename(name),
        applied: `${name}\n${name}`,
        drift: () => sh('hostname drifted'),
      });
      await fleet.system.answers(name);
      await expect(fleet.client.hostname.get('a')).rejects.toMatchObject({ status: 400 });
    });

    it('warns when the agent has a name of its own', async () => {
      await fleet.addAgent('pinned');
      const result = await ok(fleet.client.hostname.update('pinned', { hostname: 'c' }));
      expect(result).toMatchObject({ changed: true, ...warned('still answers to pinned') });
    });

    it('refuses a name of 70 characters', async () => {
      await expect(rename('a'.repeat(70))()).rejects.toMatchObject({ status: 400 });
    });

    it("is skipped where a container's runtime has mounted the name in", async () => {
      await sh('mount --bind /etc/hostname /etc/hostname');
      expect(await only(rename('d')())).toMatchObject(skipped("the container's runtime owns"));
    });
  });
});
