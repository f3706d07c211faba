// The .deb and the executable, in hosts that have no Node. Building them needs the npm registry.
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../dashboard/browser.ts';
import { describeWith } from '../harness/needs.ts';
import { eventually, projectRoot } from '../harness/program.ts';
import { useFolder } from '../harness/scratch.ts';
import { type TestHost, TestNetwork } from '../harness/test-host/index.ts';
import { SLOW_MS, shell } from './workshop.ts';

const INSTALL = 'dpkg --install /release/osapi_*_amd64.deb';
const UNITS = 'osapi-nats osapi-controller osapi-agent';
/** What an upgrade and a reboot must leave as it is. */
const KEPT = 'cd /var/lib; sha256sum /etc/osapi/* osapi/*.key osapi/*.token osapi/*.password osapi/pki/* */*/agent.key';

describeWith('hosts', 'the Debian package', () => {
  const folder = useFolder();
  let network: TestNetwork;
  let control: TestHost;
  let web: TestHost;
  let kept: string;

  const client = async (args: string) => JSON.parse(await control.sh(`osapi client ${args} --json`));
  const doctor = async (host: TestHost) => (await host.exec(['osapi', 'doctor'])).stdout;
  const pids = async () => (await control.sh(`systemctl show --value -p MainPID ${UNITS}`)).split(/\s+/);
  const answer = (...hosts: string[]) =>
    eventually(async () => {
      const { results } = await client('node command shell --command "id -un" --target _all --wait 5s');
      expect(results).toMatchObject(hosts.map((hostname) => ({ hostname, stdout: 'root\n' })));
      return true;
    }, 90_000);

  async function allIsKept(): Promise<void> {
    await answer('control', 'web-01');
    expect(await control.sh(KEPT)).toBe(kept);
    expect(await client('file get --name notes')).toMatchObject({ name: 'notes' });
  }

  beforeAll(async () => {
    const tsx = join(projectRoot, 'node_modules/.bin/tsx');
    const building = shell(projectRoot, [tsx, 'scripts/package/main.ts', '--arch=x64', `--out=${folder}`]);
    network = await TestNetwork.create();
    const boot = (name: string) => network.boot(name, { node: false, binds: { '/release': folder } });
    [control, web] = await Promise.all([boot('control'), boot('web-01'), building]);
  }, SLOW_MS);
  afterAll(() => network?.close());

  it('installs, and starts nothing', async () => {
    await control.sh(`! command -v node || exit; cd /release; sha256sum --check SHA256SUMS; ${INSTALL}`);
    expect(await pids()).toEqual(['0', '0', '0']);
    expect(await control.sh('systemd-analyze verify /lib/systemd/system/osapi*.service 2>&1')).toBe('');
    expect(await control.sh('stat -c "%a %U:%G" /etc/osapi/osapi.yaml')).toBe('640 root:osapi');
    const completes = 'source /usr/share/bash-completion/completions/osapi; complete -p osapi';
    expect(await control.sh(`bash -c '${completes}'`)).toContain('osapi');
  });

  it('runs a job and serves the dashboard, with only the agent as root', async () => {
    await control.sh('systemctl enable --now osapi');
    await answer('control');
    const users = await Promise.all((await pids()).map((pid) => control.sh(`ps -o user= -p ${pid}`)));
    expect(users).toEqual(['osapi', 'osapi', 'root']);
    const page = await control.sh('curl --fail --silent http://127.0.0.1:8080/');
    await control.sh(
      `curl --fail --silent http://127.0.0.1:8080${/src="(\/assets\/[^"]+)"/.exec(page)[1]} | grep -q .`,
    );
    expect(await control.sh('osapi doctor')).toMatch(/^ok +tools +every domain has its tools/m);
  });

  it("keeps root from spoiling the unprivileged user's folder, and from following its links", async () => {
    const refused = await control.exec(['osapi', 'start']);
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('root may not run a server on it') });
    expect(await control.sh('find /var/lib/osapi ! -user osapi; stat -c "%a %U" /var/lib/osapi-agent')).toBe(
      '700 root',
    );

    const generate = 'OSAPI_STATE_DIR=/srv/state osapi token generate --roles read --subject test';
    await control.sh(`install -d -o osapi /srv/state; ${generate}`);
    expect(await control.sh('stat -c "%a %U" /srv/state/signing.key')).toBe('600 osapi');
    await control.sh('ln -sf /etc/machine-id /srv/state/signing.key');
    expect((await control.exec(['sh', '-c', generate])).stderr).toContain('signing.key: it is a symbolic link');
    expect(await control.sh('OSAPI_STATE_DIR=/srv/state osapi doctor || true')).toMatch(/failed +state.*\n.*chown -R/);
  });

  it('is joined by a second host that has the executable alone', async () => {
    await control.sh(`sed -i 's/^#advertise:/advertise: ${control.address}/' /etc/osapi/osapi.yaml`);
    await control.sh('systemctl restart osapi');
    const printed = "journalctl -u osapi-controller -o cat | grep -o 'osapi://.*' | tail -n 1";
    const joinString = await eventually(async () => (await control.sh(printed)) || undefined);
    await web.sh('install /release/osapi-linux-x64 /usr/bin/osapi');
    await web.write('/etc/osapi/osapi.yaml', `agent.join: ${joinString}\n`);
    expect(await doctor(web)).toMatch(/the agent is not running.*ok +broker +the agent reaches/s);
    await web.write(
      '/etc/systemd/system/osapi-agent.service',
      await control.read('/lib/systemd/system/osapi-agent.service'),
    );
    await web.sh('systemctl enable --now osapi-agent');
    await eventually(async () => (await client('agent list --pending')).total === 2);
    const [accept] = await eventually(async () => /osapi client agent accept .*/.exec(await doctor(web)));
    await control.sh(`${accept}; osapi client agent accept --hostname control`);
    await answer('control', 'web-01');
    await Promise.all([web, control].map((host) => host.sh('osapi doctor')));
    await client('file upload --name notes --file /etc/hostname');
    kept = await control.sh(KEPT);
  }, 180_000);

  describeWith('chromium', 'its dashboard', () => {
    it('shows both hosts in a browser', async () => {
      const browser = await launchChromium();
      onTestFinished(() => browser.close());
      const page = await browser.newPage({ ignoreHTTPSErrors: true });
      const token = await control.sh('cat /var/lib/osapi/admin.token');
      await page.goto(`https://127.0.0.1:${await network.forward(8080, control.address)}/#token=${token}`);
      await expect.poll(() => page.locator('body').innerText(), { timeout: 60_000 }).toMatch(/control.*web-01/s);
    }, 180_000);
  });

  it('keeps data, keys and configuration when it is installed over itself, and restarts', async () => {
    const before = await pids();
    await control.sh(INSTALL);
    await eventually(async () => (await pids()).every((pid) => pid !== '0' && !before.includes(pid)));
    await allIsKept();
  }, 180_000);

  it('keeps them across a reboot of both hosts', async () => {
    const reboot = async (host: TestHost) => {
      const before = await host.bootId();
      await host.sh('systemctl --no-block reboot').catch(() => {});
      await eventually(async () => (await host.bootId()) !== before, 90_000);
    };
    await Promise.all([control, web].map(reboot));
    await allIsKept();
  }, 180_000);

  it('stops when it is purged, and leaves the keys', async () => {
    await control.sh('dpkg --purge osapi; test ! -e /etc/osapi; test -s /var/lib/osapi/signing.key');
    expect(await control.sh('ps -e -o comm=')).not.toMatch(/osapi|nats-server/);
  });
});
