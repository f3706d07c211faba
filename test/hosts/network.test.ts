import { expect, it, vi } from 'vitest';
import { expectSequence, ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';

// A second machine on the far end of wan0, with a DHCP server.
const provider = `
  ip netns add isp
  ip link add wan0 up type veth peer name isp0 netns isp
  ip -n isp address add 10.30.0.1/24 dev isp0
  ip -n isp link set isp0 up
  printf 'interface isp0\\nstart 10.30.0.50\\nend 10.30.0.50\\nlease_file /dev/null\\n' >/run/udhcpd.conf
  printf 'opt subnet 255.255.255.0\\nopt dns 10.30.0.53\\n' >>/run/udhcpd.conf
  systemd-run -p NetworkNamespacePath=/run/netns/isp busybox udhcpd -f -a 1 /run/udhcpd.conf
`;

// As cloud-init writes it, the id is not the interface's name. A virtual link has no permanent address to match.
const cloudInit = `network:
  ethernets:
    uplink:
      match: {name: "eth0.1*"}
      addresses: [10.20.0.5/24, "fd20::5/64"]
      nameservers: {search: [cloud.test]}
      routes: [{to: default, via: 10.20.0.1, metric: 500}]
    wan0: {dhcp4: true}
`;

const patiently = { timeout: 30_000 };

// A test applies netplan up to four times.
vi.setConfig({ testTimeout: 180_000 });

describeWith('hosts', 'network', () => {
  const fleet = useFleet(['net'], {
    async prepare(host) {
      await Promise.all([host.addLink('br-lan'), host.addLink('eth0.100'), host.sh(provider)]);
      await host.write('/etc/netplan/50-cloud.yaml', cloudInit, 0o600);
      await host.sh('netplan apply');
    },
  });
  const sh = (script) => fleet.host.sh(script);
  const ip = async (words) => JSON.parse(await sh(`ip -j ${words}`));
  const ownFiles = () => sh("find /etc/netplan /etc/systemd/system -name '*osapi-[cdinr]*' -printf '%m %P\\n' | sort");
  const routesOf = async (name) => {
    const all = [...(await ip(`-4 route show dev ${name}`)), ...(await ip(`-6 route show dev ${name}`))];
    return all.filter(({ gateway }) => gateway).map(({ dst, gateway, metric = 0 }) => `${dst} ${gateway} ${metric}`);
  };
  const addressesOf = async (name) =>
    (await ip(`address show ${name}`))[0].addr_info
      .filter(({ scope }) => scope === 'global')
      .map(({ local, prefixlen }) => `${local}/${prefixlen}`);

  it('creates, repairs and deletes an interface', async () => {
    const name = 'br-lan';
    const input = {
      name,
      addresses: ['10.9.0.5/24', 'FD09:0::5/64'],
      gateway4: '10.9.0.1',
      mtu: 1400,
      mac_address: '52:54:00:12:34:AB',
    };
    const link = '1400\n52:54:00:12:34:ab';
    await expectSequence({
      observe: async () => ({
        addresses: await addressesOf(name),
        routes: await routesOf(name),
        link: await sh(`cd /sys/class/net/${name}; cat mtu address`),
        files: await ownFiles(),
      }),
      apply: (options) => fleet.client.interface.create('net', input, options),
      applied: {
        addresses: ['10.9.0.5/24', 'fd09::5/64'],
        routes: ['default 10.9.0.1 0'],
        link,
        files: '600 osapi-interface-br-lan.yaml',
      },
      async drift() {
        await sh(`ip address add 10.8.0.5/24 dev ${name}; ip link set ${name} mtu 1300`);
        expect(await ok(fleet.client.interface.create('net', input))).toMatchObject({
          changed: false,
          warnings: [expect.stringContaining('br-lan also has 10.8.0.5/24')],
        });
      },
      repair: (options) => fleet.client.interface.update('net', { name, addresses: input.addresses }, options),
      remove: (options) => fleet.client.interface.delete('net', { name }, options),
      removed: { addresses: [], routes: [], link, files: '' },
    });
  });

  it('sets, repairs and deletes DNS servers, and reports those and not the stub', async () => {
    const interface_name = 'eth0.100';
    const input = { interface_name, servers: ['10.20.0.53', 'fd20::53'], search_domains: ['cloud.test', 'a.test'] };
    await expectSequence({
      observe: () => sh('(resolvectl dns eth0.100; resolvectl domain eth0.100) | cut -d: -f2- | xargs'),
      apply: (options) => fleet.client.dns.update('net', input, options),
      applied: '10.20.0.53 fd20::53 cloud.test a.test',
      async drift() {
        expect(await sh('grep ^nameserver /etc/resolv.conf')).toBe('nameserver 127.0.0.53');
        const { servers, search_domains } = await ok(fleet.client.dns.get('net', { interface_name }));
        expect({ interface_name, servers, search_domains }).toEqual(input);
        await sh('resolvectl dns eth0.100 10.20.0.99');
      },
      remove: (options) => fleet.client.dns.delete('net', { interface_name }, options),
    });
  });

  it('creates, repairs, replaces and deletes routes', async () => {
    const interface_name = 'eth0.100';
    const routes = [
      { to: '10.1.0.0/16', via: '10.20.0.2', metric: 50 },
      { to: 'fd01::/64', via: 'fd20::2' },
    ];
    await expectSequence({
      observe: () => routesOf(interface_name),
      apply: (options) => fleet.client.route.create('net', { interface_name, routes }, options),
      applied: ['default 10.20.0.1 500', '10.1.0.0/16 10.20.0.2 50', 'fd01::/64 fd20::2 1024'],
      drift: () => sh('ip route delete 10.1.0.0/16'),
      repair: (options) => fleet.client.route.update('net', { interface_name, routes }, options),
    });

    const flags = ['--interface', interface_name, '--target', 'net'];
    const spelt = ['--route', '10.2.0.0/16:10.20.0.3:7,fd02::/64:[fd20::3]:9'];
    expect(await fleet.system.cli(['node', 'network', 'route', 'update', ...flags, ...spelt])).toMatchObject({
      code: 0,
    });
    const replaced = ['default 10.20.0.1 500', '10.2.0.0/16 10.20.0.3 7', 'fd02::/64 fd20::3 9'];
    expect(await routesOf(interface_name)).toEqual(replaced);

    await expectSequence({
      observe: () => routesOf(interface_name),
      apply: (options) => fleet.client.route.delete('net', { interface_name }, options),
      applied: ['default 10.20.0.1 500'],
    });
  });

  it("ignores DHCP's DNS servers only when told to", async () => {
    const input = { interface_name: 'wan0', servers: ['10.30.0.99'] };
    const servers = async () => (await ok(fleet.client.dns.get('net', { interface_name: 'wan0' }))).servers;
    await expect.poll(servers, patiently).toEqual(['10.30.0.53']);
    const planned = await ok(fleet.client.dns.update('net', input, { dry_run: true }));
    expect(planned.warnings).toEqual([expect.stringContaining('set override_dhcp')]);

    await ok(fleet.client.dns.update('net', { ...input, override_dhcp: true }));
    await expect.poll(() => addressesOf('wan0'), patiently).toEqual(['10.30.0.50/24']);
    expect(await servers()).toEqual(['10.30.0.99']);
    await sh('rm /etc/netplan/osapi-dns-wan0.yaml');
  });

  const toCloud = { interface_name: 'eth0.100' };
  it.each([
    ['interface', 'update', { name: 'eth0.100', addresses: ['10.20.0.5/24'] }, /50-cloud.yaml .* address fd20::5\/64/],
    ['interface', 'update', { name: 'eth0.100', gateway4: 'none' }, /50-cloud.yaml .* gateway 10.20.0.1/],
    ['dns', 'update', { ...toCloud, search_domains: ['a.test'] }, /50-cloud.yaml .* search domain cloud.test/],
    ['route', 'create', { ...toCloud, routes: [{ to: '0.0.0.0/0', via: '10.20.0.9', metric: 500 }] }, /50-cloud.yaml/],
    ['route', 'create', { ...toCloud, routes: [{ to: '10.1.0.0/16', via: '10.99.0.1' }] }, /not on a network of/],
    ['route', 'create', { interface_name: 'br-lan', routes: [{ to: '::/0', via: 'fe80::1' }] }, /does not configure/],
    ['interface', 'create', { name: 'br-lam', mtu: 1400 }, /no interface br-lam \(did you mean br-lan\?\)/],
  ])('says what prevents %s %s %j', async (service, verb, input, reason) => {
    const result = await only(fleet.client[service][verb]('net', input));
    expect(result).toMatchObject({ status: 'failed', changed: false, error: expect.stringMatching(reason) });
    expect(await ownFiles()).toBe('');
  });

  it.each([
    ['a later value', 'br-lan: {mtu: 1300}', 'zz.yaml sets mtu of br-lan to 1300'],
    ['a shared entry', 'all: {match: {name: "[bl]*"}}', 'zz.yaml configures br-lan and lo together'],
    [
      'a mistake',
      'eth9: {bogus: 1}',
      "netplan refuses this configuration: /etc/netplan/zz.yaml:1:30: Error in network definition: unknown key 'bogus'",
    ],
  ])('changes nothing when another file holds %s', async (_, entry, reason) => {
    await fleet.host.write('/etc/netplan/zz.yaml', `network: {ethernets: {${entry}}}`, 0o600);
    const result = await only(fleet.client.interface.create('net', { name: 'br-lan', mtu: 1450 }));
    await sh('rm /etc/netplan/zz.yaml');
    expect(result).toMatchObject({ status: 'failed', error: expect.stringContaining(reason) });
    expect(await ownFiles()).toBe('');
  });

  it('refuses invalid input, and leaves the host as it was', async () => {
    for (const call of [
      () => fleet.client.dns.update('net', toCloud),
      () => fleet.client.interface.create('net', { name: 'br-lan', addresses: ['10.9.0.5/24\n'] }),
      () => fleet.client.route.create('net', { ...toCloud, routes: [] }),
    ]) {
      await expect(call()).rejects.toMatchObject({ status: 400 });
    }
    expect(await ownFiles()).toBe('');
    expect(await fleet.host.read('/etc/netplan/50-cloud.yaml')).toBe(cloudInit);
  });

  it('rolls back a change that the kernel does not take', async () => {
    const before = await sh('cat /sys/class/net/br-lan/mtu');
    const input = { name: 'br-lan', mtu: 65_536, confirm_timeout: 5 };
    expect(await only(fleet.client.interface.create('net', input))).toMatchObject({
      status: 'failed',
      rolled_back: true,
      error: expect.stringContaining('did not take effect within 5s (br-lan has the MTU 65535)'),
    });
    expect([await sh('cat /sys/class/net/br-lan/mtu'), await ownFiles()]).toEqual([before, '']);
  });

  it('says so when neither the change nor its rollback can be applied', async () => {
    const broken = '#!/bin/sh\n[ "$1" != apply ] || { echo out of order >&2; exit 1; }\nexec /usr/sbin/netplan "$@"\n';
    await fleet.host.write('/usr/local/sbin/netplan', broken, 0o755);
    const result = await only(fleet.client.interface.create('net', { name: 'br-lan', mtu: 1450 }));
    await sh('rm /usr/local/sbin/netplan');
    expect(result).toMatchObject({
      status: 'failed',
      rolled_back: false,
      error: expect.stringMatching(/^the change could not be applied \(out of order\), and rolling it back failed too/),
    });
    expect(await sh('ls -A /etc/netplan')).toBe('.osapi-change\n10-test-host.yaml\n50-cloud.yaml');
  });

  it('answers 404 for what the host does not have', async () => {
    const { client } = fleet;
    const routes = [{ to: '10.1.0.0/16', via: '10.20.0.2' }];
    for (const call of [
      () => client.interface.get('net', { name: 'eth9' }),
      () => client.dns.get('net', { interface_name: 'eth9' }),
      () => client.route.get('net', { interface_name: 'eth9' }),
      () => client.interface.update('net', { name: 'br-lan', mtu: 1400 }),
      () => client.route.update('net', { ...toCloud, routes }),
    ]) {
      await expect(call()).rejects.toMatchObject({ status: 404 });
    }
  });

  it('describes interfaces', async () => {
    const { interfaces } = await ok(fleet.client.interface.list('net'));
    expect(interfaces.map(({ name }) => name).sort()).toEqual(['br-lan', 'eth0.100', 'host0', 'lo', 'wan0']);
    expect(interfaces.find(({ name }) => name === 'wan0')).toMatchObject({ dhcp4: true, primary: false });
    expect((await ok(fleet.client.interface.get('net', { name: 'eth0.100' }))).interface).toMatchObject({
      ipv4: '10.20.0.5',
      ipv6: 'fd20::5',
      family: 'dual',
      gateway4: '10.20.0.1',
      dhcp4: false,
      mtu: 1500,
      state: 'up',
      primary: true,
    });
  });

  it('lists a multipath default route and a blackhole', async () => {
    await sh('ip route add default metric 900 nexthop via 10.20.0.7 nexthop via 10.213.0.7');
    await sh('ip route add blackhole 10.66.0.0/16');
    const hop = { destination: '0.0.0.0/0', metric: 900, scope: 'global', type: 'unicast' };
    const viaHost0 = { ...hop, gateway: '10.213.0.7', interface: 'host0' };
    const { routes } = await ok(fleet.client.route.list('net'));
    expect(routes).toContainEqual(viaHost0);
    expect(routes).toContainEqual({ ...hop, gateway: '10.20.0.7', interface: 'eth0.100' });
    expect(routes).toContainEqual(expect.objectContaining({ destination: '10.66.0.0/16', type: 'blackhole' }));
    expect((await ok(fleet.client.route.get('net', { interface_name: 'host0' }))).routes).toEqual([
      viaHost0,
      expect.objectContaining({ destination: '10.213.0.0/24', gateway: '', scope: 'link' }),
    ]);
  });

  it.each([
    ['a name', 'controller'],
    ['an IPv6 address', '::1'],
    ['a group, whose members all reply', 'ff02::1%wan0'],
  ])('pings %s', async (_, address) => {
    await expect
      .poll(() => ok(fleet.client.ping.do('net', { address })), patiently)
      .toMatchObject({
        packets_sent: 4,
        packets_received: 4,
        packet_loss: 0,
        avg_rtt: expect.stringMatching(/^\d+\.\d\dms$/),
      });
  });

  it('reports total loss as a result, and a ping that cannot be sent as a failure', async () => {
    const lost = await ok(fleet.client.ping.do('net', { address: '10.213.0.77' }));
    expect(lost).toMatchObject({ packets_sent: 4, packets_received: 0, packet_loss: 100 });
    expect(lost).not.toHaveProperty('avg_rtt');
    expect(await only(fleet.client.ping.do('net', { address: 'fd77::1' }))).toMatchObject({
      status: 'failed',
      error: 'cannot ping fd77::1: Network is unreachable',
    });
  });

  it('reads and pings without root, and says that a change needs it', async () => {
    await fleet.addAgent('plain', 'nobody');
    const { dns, interface: link, ping, route } = fleet.client;
    const interface_name = 'host0';
    for (const read of [link.list, route.list]) await ok(read('plain'));
    await ok(dns.get('plain', { interface_name }));
    expect((await ok(ping.do('plain', { address: '127.0.0.1' }))).packet_loss).toBe(0);
    for (const reply of [
      dns.update('plain', { interface_name, servers: ['10.213.0.53'] }, { dry_run: true }),
      link.create('plain', { name: 'br-lan', mtu: 1400 }),
      route.delete('plain', { interface_name }),
    ]) {
      expect(await only(reply)).toMatchObject({
        status: 'failed',
        error: "the agent runs as nobody and needs root to read and change netplan's files",
      });
    }
  });

  it('reads resolv.conf, and skips changes, on a host without systemd-resolved and netplan', async () => {
    const input = { interface_name: 'host0', servers: ['10.213.0.53'] };
    await sh('systemctl stop systemd-resolved; rm /etc/resolv.conf; echo nameserver 10.213.0.9 >/etc/resolv.conf');
    expect((await ok(fleet.client.dns.get('net', { interface_name: 'host0' }))).servers).toEqual(['10.213.0.9']);
    expect(await only(fleet.client.dns.update('net', input))).toMatchObject({
      status: 'skipped',
      error: expect.stringContaining('systemd-resolved'),
    });
    await sh('rm /usr/sbin/netplan');
    expect(await only(fleet.client.interface.create('net', { name: 'br-lan', mtu: 1400 }))).toMatchObject({
      status: 'skipped',
      error: 'netplan is not installed',
    });
  });
});
