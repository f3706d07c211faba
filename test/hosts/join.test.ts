// Adding a host as a new user would: with the commands that `osapi start --advertise` prints.
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeWith } from '../harness/needs.ts';
import { eventually, Program, projectRoot } from '../harness/program.ts';
import { useFolder } from '../harness/scratch.ts';
import { type TestHost, TestNetwork } from '../harness/test-host/index.ts';

describeWith('hosts', 'joining over a network', () => {
  const folder = useFolder();
  let network: TestNetwork;
  let host: TestHost;
  let server: Program;
  let joinCommand: string;
  const osapi = (...args: string[]) =>
    new Program(args, {
      settings: { state_dir: folder, 'agent.hostname': 'control' },
      wrap: (argv) => network.wrap(argv),
    });
  const client = async (...args: string[]) => JSON.parse((await osapi('client', ...args, '--json').ended).stdout);
  const answers = () =>
    eventually(
      async () => (await client('node', 'hostname', '-T', 'web-01', '--wait', '2s')).results[0].status === 'ok',
    );

  beforeAll(async () => {
    network = await TestNetwork.create();
    server = osapi('start', '--advertise', network.address);
    host = await network.boot('web-01', { binds: { '/opt/osapi': projectRoot } });
    await host.sh('ln -s /opt/osapi/bin/osapi /usr/local/bin/osapi');
    await server.printed('BEARER_TOKEN');
    joinCommand = /osapi agent start --join \S+/.exec(server.stdout)[0];
  }, 600_000);

  afterAll(async () => {
    await server?.stop();
    await network?.close();
  });

  it('refuses a join string for another CA, and asks for nothing', async () => {
    const wrong = joinCommand.replace(/SHA256:.*/, `SHA256:${'A'.repeat(43)}`);
    expect(await host.sh(`${wrong} 2>&1 || echo "exit $?"`)).toMatch(
      /the join string is for another controller.*\nexit 1/,
    );
    expect((await client('agent', 'list', '--pending')).total).toBe(0);
  });

  it('shows the host as pending, and once it is accepted runs jobs and deploys files there', async () => {
    await host.sh(`systemd-run --unit=joining ${joinCommand}`);
    const [{ hostname, fingerprint }] = await eventually(async () => {
      const { agents } = await client('agent', 'list', '--pending');
      return agents.length ? agents : undefined;
    });
    expect(hostname).toBe('web-01');
    expect(await host.sh('osapi client agent key fingerprint')).toContain(fingerprint);
    await client('agent', 'accept', '--hostname', hostname, '--fingerprint', fingerprint);
    await answers();

    const all = await client('node', 'command', 'exec', '--command', 'echo', '--args', '@fact.hostname', '-T', '_all');
    expect(all.results.map(({ stdout }) => stdout)).toEqual(['control\n', 'web-01\n']);
    await client('file', 'upload', '--name', 'licence', '--file', join(projectRoot, 'LICENSE'));
    const deploy = ['node', 'file', 'deploy', '--object', 'licence', '--path', '/etc/licence', '-T', 'web-01'];
    expect((await client(...deploy)).results).toMatchObject([{ status: 'ok', changed: true }]);
    expect((await client(...deploy)).results).toMatchObject([{ status: 'ok', changed: false }]);
    await host.sh('cmp /etc/licence /opt/osapi/LICENSE');
  });

  it('speaks only TLS, on the broker and on the API', async () => {
    const greeting = await host.sh(`bash -c 'head -n 1 </dev/tcp/${network.address}/4222'`);
    expect(JSON.parse(greeting.slice('INFO '.length))).toMatchObject({ tls_required: true, auth_required: true });
    expect(await host.sh(`osapi client version --url http://${network.address}:8080 2>&1 || echo "exit $?"`)).toContain(
      'exit 3',
    );
  });

  it('lets a CLI on the host connect with the printed settings, and only with the right pin', async () => {
    const token = (await osapi('token', 'generate', '--roles', 'read', '--subject', 'remote').ended).stdout.trim();
    const settings = server.stdout
      .match(/export \S+/g)
      .join('\n')
      .replace('THE_TOKEN', token);
    expect(await host.sh(`${settings}\nosapi client agent list`)).toContain('web-01');
    for (const [pin, said] of [
      [`SHA256:${'A'.repeat(43)}`, 'not from the pinned CA'],
      ['', 'certificate'],
    ]) {
      const output = await host.sh(
        `${settings}\nOSAPI_CONTROLLER_CLIENT_CA=${pin} osapi client agent list 2>&1 || echo "exit $?"`,
      );
      expect(output).toContain(said);
      expect(output).toContain('exit 3');
    }
  });

  it('needs the string only once, and keeps it valid across a restart of everything', async () => {
    await host.sh('systemctl stop joining');
    await server.stop();
    await server.start().printed(joinCommand);
    await host.sh('systemd-run --unit=joined osapi agent start');
    await answers();
    const modes = await host.sh('stat -c %a /var/lib/osapi-agent/*/agent.key /var/lib/osapi-agent/*/*.json | sort -u');
    expect(modes.trim()).toBe('600');
  });
});
