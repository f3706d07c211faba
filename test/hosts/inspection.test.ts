import { beforeAll, describe, expect, it } from 'vitest';
import { ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { eventually } from '../harness/program.ts';

describeWith('hosts', 'looking into a host', () => {
  const motto = `it's "$(touch /root/made)"; *`;
  const fleet = useFleet(['a'], {
    agent: { 'agent.facts.custom': { motto, ttl: 'net.ipv4.ip_default_ttl' } },
    async prepare(host) {
      await host.addLink('eth1');
      await host.addLink('eth2');
      await host.sh(`ip link set eth2 down; ip address add 10.9.0.1/24 dev eth1
        ip route add default dev host0 metric 600; ip route add default dev eth1 metric 100`);
    },
  });
  const sh = (script: string) => fleet.host.sh(script);

  describe('facts', () => {
    it('describe the host, with the interfaces that are up', async () => {
      const agent = await fleet.client.agent.get({ hostname: 'a' });
      expect(agent).toMatchObject({
        architecture: await sh('dpkg --print-architecture'),
        kernel_version: await sh('uname -r'),
        os_info: { distribution: 'debian', version: '12' },
        fqdn: 'a',
        service_mgr: 'systemd',
        package_mgr: 'apt',
        primary_interface: 'eth1',
      });
      expect(agent.interfaces.map(({ name, ipv4 }) => `${name} ${ipv4}`).sort()).toEqual([
        'eth1 10.9.0.1',
        `host0 ${fleet.host.address}`,
      ]);
    });

    it('stay data in a script, and an unknown one is named', async () => {
      const { shell } = fleet.client.command;
      const { stdout } = await ok(shell('a', { command: 'echo @fact.containerized @fact.custom.motto; ls /root' }));
      expect(stdout).toBe(`true ${motto}\n`);
      expect((await only(shell('a', { command: 'echo @fact.nothing' }))).error).toContain('@fact.nothing');
    });

    it('are judged by the rules of the field that they fill', async () => {
      const create = (key: string) => only(fleet.client.sysctl.create('a', { key, value: '65' }, { dry_run: true }));
      expect(await create('@fact.custom.ttl')).toMatchObject({ status: 'ok', key: 'net.ipv4.ip_default_ttl' });
      expect((await create('@fact.custom.motto')).error).toContain('key must be a dotted name');
    });
  });

  it('has the status that df, free and uptime show', async () => {
    const { disks, memory, uptime } = await ok(fleet.client.status.get('a'));
    const sizes = await sh(`df -B1 --output=size / | tail -1; free -b | awk '/^Mem/ { print $2 }'`);
    expect([disks.find(({ name }) => name === '/')?.total, memory.total]).toEqual(sizes.split('\n').map(Number));
    expect(uptime).toMatch(/^(\d+ days?(, \d+ hours?)?|\d+ hours?)(, \d+ minutes?)?$|^\d+ minutes?$/);
  });

  it('runs a command on a real run only, and every time', async () => {
    const run = (options) => ok(fleet.client.command.shell('a', { command: 'echo ran >> /srv/runs' }, options));
    for (const dry_run of [true, false, false]) expect((await run({ dry_run })).changed).toBe(true);
    expect(await sh('cat /srv/runs')).toBe('ran\nran');
  });

  describe('a host that lacks a tool', () => {
    beforeAll(async () => {
      await fleet.host.write(
        '/etc/systemd/system/osapi-bare.service.d/hide.conf',
        '[Service]\nTemporaryFileSystem=/run/systemd /usr/sbin\n',
      );
      await fleet.addAgent('bare');
    });

    it.each([
      ['service', 'list', {}, 'systemd is not running on this host'],
      ['service', 'restart', { name: 'cron' }, 'systemd is not running on this host'],
      ['service', 'delete', { name: 'app' }, 'systemd is not running on this host'],
      ['log', 'query', {}, 'systemd is not running on this host'],
      ['power', 'reboot', { delay: 600 }, 'systemd is not running on this host'],
      ['cron', 'list', {}, 'cron is not installed'],
      ['certificate', 'list', {}, 'update-ca-certificates is not installed'],
      ['user', 'create', { name: 'ann' }, 'useradd is not installed'],
      ['group', 'create', { name: 'web' }, 'groupadd is not installed'],
    ])('skips %s %s, on a dry run too', async (service, verb, input, error) => {
      for (const dry_run of [true, false]) {
        const result = await only(
          fleet.client[service][verb]('bare', ...(verb === 'list' ? [] : [input]), { dry_run }),
        );
        expect(result).toMatchObject({ status: 'skipped', changed: false, error });
      }
    });
  });

  it("a command's 3 MB of output arrive whole", async () => {
    const { stdout } = await ok(fleet.client.command.exec('a', { command: 'seq', args: ['450000'] }));
    expect(stdout.length).toBeGreaterThan(3e6);
    expect(stdout === Array.from({ length: 450_000 }, (_, index) => `${index + 1}\n`).join('')).toBe(true);
  });

  describe('log', () => {
    const messages = async (filters: object) =>
      (await ok(fleet.client.log.query('a', { source: 'sample', ...filters }))).entries.map(({ message }) => message);

    beforeAll(async () => {
      await fleet.host.write('/root/say', `printf '<3>one\\n<6>two\\n<4>caf\\351 \\033[1m\\n'; sleep 600`);
      await sh(`ln -sf /usr/share/zoneinfo/Asia/Tokyo /etc/localtime
        systemd-run --unit=talker --property=SyslogIdentifier=sample sh /root/say
        head -c 20000 /dev/zero | tr '\\0' x | systemd-cat -t long`);
      await eventually(() => sh('journalctl -at sample | grep -q caf; journalctl -t long | grep -q xxx'));
    });

    const all = ['one', 'two', 'caf\ufffd \x1b[1m'];
    /** As a clock at this distance from UTC read some minutes ago. */
    const clock = (hours: number, minutesAgo: number) =>
      new Date(Date.now() + (hours * 60 - minutesAgo) * 60_000).toISOString().slice(0, 19);

    it.each([
      ['everything, oldest first', () => ({}), all],
      ['the newest lines since a time', () => ({ lines: 2, since: '1h' }), all.slice(1)],
      ['a priority and worse', () => ({ priority: 'warning' }), [all[0], all[2]]],
      ['a priority by number', () => ({ priority: '3' }), ['one']],
      ['since a past RFC 3339 time', () => ({ since: `${clock(-3, 10)}.5-03:00` }), all],
      ['since a future RFC 3339 time', () => ({ since: `${clock(-3, -10)}-03:00` }), []],
      ["since a past time in the host's zone", () => ({ since: clock(9, 10).slice(0, 16).replace('T', ' ') }), all],
      ["since a future time in the host's zone", () => ({ since: clock(9, -10).replace('T', ' ') }), []],
    ])('gives %s', async (_, filters, wanted) => {
      expect(await messages(filters())).toEqual(wanted);
    });

    it('gives a long message whole', async () => {
      expect(await messages({ source: 'long' })).toEqual(['x'.repeat(20_000)]);
    });

    it("gives a unit's entries, with what systemd said of it", async () => {
      const { entries } = await ok(fleet.client.log.queryUnit('a', { name: 'talker' }));
      const pid = Number(await sh('systemctl show --value -p MainPID talker'));
      expect(entries.map(({ unit }) => unit)).toEqual(Array(4).fill('talker.service'));
      expect(entries).toContainEqual(expect.objectContaining({ message: 'one', priority: 'err', pid, hostname: 'a' }));
      expect((await ok(fleet.client.log.queryUnit('a', { name: 'no-such-unit' }))).entries).toEqual([]);
    });

    it('lists the sources', async () => {
      expect((await ok(fleet.client.log.sources('a'))).sources).toEqual(expect.arrayContaining(['sample', 'systemd']));
    });
  });

  describe('process', () => {
    const name = 'a-name-of-more-than-15-characters';
    let pid: number;
    beforeAll(async () => {
      await sh(
        `cp /bin/sleep /opt/${name}; systemd-run --unit=sleeper --service-type=exec --uid=daemon /opt/${name} 600`,
      );
      pid = Number(await sh('systemctl show --value -p MainPID sleeper'));
      await eventually(() => sh(`ps -o s= ${pid} | grep S`));
    });

    it('agrees with ps, and has the whole name', async () => {
      const { process } = await ok(fleet.client.process.get('a', { pid }));
      expect(process).toMatchObject({ pid, name, user: 'daemon', state: 'sleeping', command: `/opt/${name} 600` });
      expect(process.mem_rss).toBe(1024 * Number(await sh(`ps -o rss= ${pid}`)));
      const started = 1000 * Number(await sh(`date +%s -d "$(ps -o lstart= ${pid})"`));
      expect(Math.abs(Date.parse(process.start_time) - started)).toBeLessThan(2000);
    });

    it('is listed while others come and go', async () => {
      await sh(`systemd-run --unit=churn sh -c 'while :; do sleep 0.01 & sleep 0.01; done'`);
      for (let round = 0; round < 20; round++) {
        const { processes } = await ok(fleet.client.process.list('a'));
        expect(processes.map((process) => process.name)).toEqual(expect.arrayContaining(['systemd', name]));
      }
      await sh('systemctl stop churn');
    });

    it('gets a signal, except on a dry run, and is then not found', async () => {
      const { process } = fleet.client;
      const state = () => sh(`ps -o s= ${pid} || true`);
      expect(await ok(process.signal('a', { pid, signal: 'STOP' }, { dry_run: true }))).toMatchObject({
        changed: true,
      });
      expect(await state()).toBe('S');
      for (const [signal, wanted] of Object.entries({ STOP: 'T', CONT: 'S', TERM: '' })) {
        expect(await ok(process.signal('a', { pid, signal }))).toMatchObject({ changed: true, pid, signal });
        await eventually(async () => (await state()) === wanted);
      }
      await expect(process.get('a', { pid })).rejects.toMatchObject({ status: 404 });
      expect((await only(process.signal('a', { pid, signal: 'TERM' }))).error).toBe(`there is no process ${pid}`);
    });

    it.each([0, -1])('%d gets no signal', async (group) => {
      await expect(fleet.client.process.signal('a', { pid: group, signal: 'CONT' })).rejects.toMatchObject({
        status: 400,
      });
    });

    it('may be the agent itself, which answers first', async () => {
      const agentPid = async () => Number(await sh('systemctl show --value -p MainPID osapi-agent'));
      const before = await agentPid();
      await ok(fleet.client.process.signal('a', { pid: before, signal: 'KILL' }));
      await eventually(async () => ![0, before].includes(await agentPid()));
    });
  });
});
