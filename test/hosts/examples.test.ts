import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { beforeAll, expect, it } from 'vitest';
import { manifest } from '../../src/catalog/manifest.ts';
import { publishPackages } from '../harness/apt-repository.ts';
import { BUSYBOX_IMAGE, startDocker } from '../harness/docker-registry.ts';
import { AUTO_ACCEPT } from '../harness/enrolment.ts';
import { runExample } from '../harness/example.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { projectRoot } from '../harness/program.ts';

const plans = (step: string) => new RegExp(`^web-01: would change\\n.*${step}`, 's');

/** What each program in examples/sdk prints. Those that list only trouble find none on a healthy host. */
const PRINTED = {
  agent: /^web-01 Ready/,
  audit: /nobody \/api\/agent$/m,
  certificate: plans('example'),
  command: /^(web-01 .*\d:\d\d.*\n){2}web-01 exited with 0\n$/,
  controller: /^SHA256:\S+\n$/,
  cron: plans('\\+fstrim --all'),
  disk: /^(web-01 \S+ [\d.]+%\n)*$/,
  dns: plans('192.0.2.53'),
  docker: /^web-01 idle /,
  facts: /^@fact\.hostname /m,
  file: plans('\\+Welcome to web-01'),
  group: plans('deploy'),
  health: /^agent web-01 Ready$/m,
  hostname: /^web-01 .*'group', 'web'/,
  interface: /^web-01 \w+ .*10\.213\.0\./m,
  job: /web-01 completed\ncompleted\n$/,
  load: /^web-01 \{.*1min/s,
  log: /^web-01 \S+ an example error$/m,
  me: /^admin .*command:execute/s,
  memory: /^web-01 \{.*total: \d+/s,
  ntp: /^web-01 \{ synchronized: false/,
  os: /^web-01 \{.*Debian/is,
  package: /^web-01 demo 2\.0\n$/,
  ping: /^web-01 \d/,
  power: plans('reboot'),
  process: /^(web-01 \d+ .+\n)*$/,
  role: /^read .*job:read/m,
  route: plans('198.51.100.0/24'),
  service: plans('restart nginx'),
  'ssh-key': /^web-01 SHA256:\S+ operator\n$/,
  stack: /^look 1 blocks admin\n$/,
  status: /hostname: 'web-01'.*uptime/s,
  sysctl: plans('\\+net.core.somaxconn = 8192'),
  timezone: /^web-01: (would change|is as wanted)\n/,
  token: /example-retired-pipeline/,
  uptime: /^web-01 \d/,
  user: plans('deploy'),
  version: /^\d+\.\d+\.\d+/,
};

it('has an example for each service of the SDK, and runs each', () => {
  const services = manifest.definitions.map(({ service }) => service.replace(/[A-Z]/, '-$&').toLowerCase());
  const files = readdirSync(join(projectRoot, 'examples/sdk')).map((name) => name.replace(/\.ts$/, ''));
  expect(new Set(files)).toEqual(new Set([...services, 'setup']));
  expect(new Set(Object.keys(PRINTED))).toEqual(new Set(services));
});

describeWith('hosts', 'the examples, on a real host', () => {
  const fleet = useFleet(['web-01'], {
    settings: AUTO_ACCEPT,
    agent: { 'agent.pki.enabled': true, 'agent.labels': { group: 'web' } },
    async prepare(host) {
      await host.addLink('eth0');
      const eth0 = { addresses: ['192.0.2.5/24'], routes: [{ to: 'default', via: '192.0.2.1' }] };
      await host.write('/etc/netplan/20-eth0.yaml', JSON.stringify({ network: { ethernets: { eth0 } } }), 0o600);
      await host.sh('netplan apply; until ip route show default | grep -q eth0; do sleep 0.1; done');
    },
  });
  const ca = () => join(fleet.system.folder, 'ca.pem');

  beforeAll(async () => {
    const { host, client, system } = fleet;
    await publishPackages(host, [
      { name: 'demo', version: '1.0' },
      { name: 'demo', version: '2.0' },
    ]);
    await startDocker(host);
    await host.write('/etc/systemd/system/nginx.service', '[Service]\nExecStart=/bin/sleep infinity\n');
    await host.sh(`
      apt-get update; apt-get install --yes demo=1.0
      docker run --detach --name idle ${BUSYBOX_IMAGE} sleep 1000
      ssh-keygen -q -t ed25519 -N '' -C operator -f /tmp/key; install -D -m 600 /tmp/key.pub /root/.ssh/authorized_keys
      echo an example error | systemd-cat --priority err; journalctl --sync
    `);
    writeFileSync(ca(), rootCertificates[0]);
    await client.stack.save({ name: 'look', blocks: [{ name: 'uptime', op: 'node.uptime.get' }] });
    await system.fetch('/api/agent', { headers: { authorization: '' } });
  });

  it.concurrent.each(Object.entries(PRINTED))('sdk/%s', async (name, printed) => {
    expect(await runExample(fleet.system, `sdk/${name}.ts`, ca())).toMatch(printed);
  });

  it('orchestrator/container', async () => {
    await fleet.host.sh(`docker rm --force idle; docker rmi ${BUSYBOX_IMAGE}`);
    expect(await runExample(fleet.system, 'orchestrator/container.ts', 'web-01', BUSYBOX_IMAGE)).toBe(
      'pull: changed\ncreate: changed\ninspect: unchanged\nexec: changed\nstop: changed\nremove: changed\n',
    );
    expect(await fleet.host.sh('docker ps --all --quiet')).toBe('');
  });
});
