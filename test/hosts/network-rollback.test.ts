import { expect, it, vi } from 'vitest';
import { ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';

const OWN_FILE = '/etc/netplan/osapi-interface-host0.yaml';
const WRONG = '10.99.0.5/24';
const patiently = { timeout: 60_000, interval: 200 };

// Gives the broker's address for every name, and lets it be cached for an hour.
const dnsServer = `
  const socket = require('node:dgram').createSocket('udp4').bind(53, process.argv[2]);
  socket.on('message', (query, { port, address }) => {
    const question = query.subarray(12, query.indexOf(0, 12) + 5);
    const answer = question.at(-3) === 1 ? [192, 12, 0, 1, 0, 1, 0, 0, 14, 16, 0, 4, 10, 213, 0, 1] : [];
    const header = [query[0], query[1], 129, 128, 0, 1, 0, answer.length && 1, 0, 0, 0, 0];
    socket.send(Buffer.from([...header, ...question, ...answer]), port, address);
  });
`;

vi.setConfig({ testTimeout: 180_000 });

describeWith('hosts', 'a network change that cuts the host off', () => {
  const fleet = useFleet(['cut'], {
    async prepare(host) {
      // The host's only interface becomes OSAPI's.
      await host.sh(`mv /etc/netplan/10-test-host.yaml ${OWN_FILE}`);
      // A killed agent stays dead, and one that cannot report does not hold up a reboot for long.
      const unit = '[Service]\nRestart=no\nTimeoutStopSec=4\n';
      await host.write('/etc/systemd/system/osapi-agent.service.d/test.conf', unit);
    },
  });
  const sh = (script) => fleet.host.sh(script);
  const live = () => sh("ip -o -4 address show host0 | awk '{print $4}'; cat /sys/class/net/host0/mtu");
  const saved = () => sh(`stat -c %a ${OWN_FILE}; cat ${OWN_FILE}`);
  const leftovers = () => sh("find /etc -name '.osapi-*' -o -name 'osapi-network*'");
  const right = () => `${fleet.host.address}/24\n1500`;
  const misconfigure = (confirm_timeout) =>
    only(fleet.client.interface.update('cut', { name: 'host0', addresses: [WRONG], mtu: 1300, confirm_timeout }));
  const onceCutOff = (script) =>
    fleet.host.exec(['sh', '-c', `until ip address | grep -q ${WRONG}; do sleep 0.05; done; ${script}`]);
  const rolledBack = (cause) => ({
    status: 'failed',
    changed: false,
    rolled_back: true,
    error: `${cause}, so it was rolled back to the previous configuration`,
  });

  it('is rolled back, with a route that netplan never knew of', async () => {
    await sh('ip route add 10.44.0.0/16 via 10.213.0.1');
    const before = await saved();
    const reply = misconfigure(5);
    await expect.poll(live, patiently).toBe(`${WRONG}\n1300`);

    expect(await reply).toMatchObject(rolledBack('the agent could not reach the broker within 5s of the change'));
    expect(await live()).toBe(right());
    expect(await sh('ip route show 10.44.0.0/16')).toContain('via 10.213.0.1');
    expect(await saved()).toBe(before);
    expect(await leftovers()).toBe('');
  });

  it('is rolled back while the agent is dead, and reported when it returns', async () => {
    const before = await saved();
    const reply = misconfigure(5);
    await onceCutOff('systemctl kill --signal=KILL osapi-agent');
    await expect.poll(live, patiently).toBe(right());
    expect(await sh('systemctl show --value --property=Result osapi-agent')).toBe('signal');
    expect(await saved()).toBe(before);

    await sh('systemctl start osapi-agent');
    expect(await reply).toMatchObject(rolledBack('the agent stopped before the change was confirmed'));
    expect(await leftovers()).toBe('');
  });

  it('is rolled back at once when someone stops its unit', async () => {
    const reply = misconfigure(600);
    await onceCutOff('systemctl stop osapi-network-change');
    expect(await live()).toBe(right());
    expect(await reply).toMatchObject(rolledBack('osapi-network-change was stopped before the change was confirmed'));
  });

  it('is rolled back when the host reboots, and reported afterwards', async () => {
    const [before, bootId] = [await saved(), await fleet.host.bootId()];
    const reply = misconfigure(600);
    await onceCutOff('systemctl reboot').catch(() => {});
    expect(await reply).toMatchObject(rolledBack('the host rebooted before the change was confirmed'));
    expect(await fleet.host.bootId()).not.toBe(bootId);
    expect(await live()).toBe(right());
    expect(await saved()).toBe(before);
    expect(await leftovers()).toBe('');
  });

  it('is rolled back when the host resets, with no agent, and reported when one starts', async () => {
    const [before, bootId] = [await saved(), await fleet.host.bootId()];
    await sh('systemctl disable osapi-agent');
    const reply = misconfigure(600);
    // No unit is stopped, as in a power cut. The command goes down with the host.
    await onceCutOff('systemctl reboot --force --force').catch(() => {});
    await expect.poll(() => fleet.host.bootId(), patiently).not.toBe(bootId);
    await expect.poll(live, patiently).toBe(right());
    expect(await sh('systemctl show --value --property=ActiveState osapi-agent')).toBe('inactive');
    expect(await saved()).toBe(before);

    await sh('systemctl start osapi-agent');
    expect(await reply).toMatchObject(rolledBack('the host rebooted before the change was confirmed'));
    expect(await leftovers()).toBe('');
  });

  it('is rolled back when only a new connection shows the harm, with DNS servers that were set by hand', async () => {
    const { host, system } = fleet;
    await host.write('/run/dns.cjs', dnsServer);
    await sh(`systemd-run /usr/local/bin/node /run/dns.cjs ${host.address}; resolvectl dns host0 ${host.address}`);
    await expect.poll(() => sh('getent ahostsv4 broker.lab'), patiently).toContain(fleet.network.address);
    await fleet.installAgent(host, { settings: { 'agent.nats.host': 'broker.lab' } });
    await sh('systemctl restart osapi-agent');
    await system.answers('cut');

    const deaf = { interface_name: 'host0', servers: ['10.213.0.53'], confirm_timeout: 5 };
    expect(await only(fleet.client.dns.update('cut', deaf))).toMatchObject(
      rolledBack('the agent could not reach the broker within 5s of the change'),
    );
    expect(await sh('resolvectl dns host0 | cut -d: -f2')).toBe(host.address);
    expect(await sh('ls -A /etc/netplan')).toBe('osapi-interface-host0.yaml');
    // The next test takes the DNS server's address away.
    await sh(`echo ${fleet.network.address} broker.lab >>/etc/hosts`);
  });

  it('stays when the broker can be reached from the new address', async () => {
    const result = await ok(fleet.client.interface.update('cut', { name: 'host0', addresses: ['10.213.0.200/24'] }));
    expect(result).toMatchObject({ changed: true, name: 'host0' });
    expect(await live()).toBe('10.213.0.200/24\n1500');
    expect(await sh('systemctl list-units --all --no-legend osapi-network-change.service')).toBe('');
    expect(await leftovers()).toBe('');
  });
});
