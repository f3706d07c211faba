import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { applyStack, type StackReport } from '../../src/stack/index.ts';
import { publishPackages } from '../harness/apt-repository.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { statuses } from '../harness/outcomes.ts';
import { projectRoot } from '../harness/program.ts';

// Stands in for Debian's package, which a test host has no route to.
const nginx = {
  name: 'nginx',
  files: {
    '/etc/nginx/nginx.conf': '# as packaged\n',
    '/lib/systemd/system/nginx.service': '[Service]\nExecStart=/bin/sleep infinity\n',
  },
  postinst: 'systemctl daemon-reload; systemctl start nginx',
};

describeWith('hosts', 'stacks on real hosts', () => {
  const fleet = useFleet(['web-01', 'web-02'], {
    agent: { 'agent.labels': { group: 'web' } },
    prepare: (host) => publishPackages(host, [nginx]),
  });
  const onBoth = (script) => Promise.all(fleet.hosts.map((host) => host.sh(script)));
  const apply = (blocks, dry_run = false) =>
    applyStack(fleet.client, { name: 't', target: '_all', blocks }, { dry_run });

  describe('examples/stacks/web.yaml', () => {
    const cli = (...args) =>
      fleet.system.cli(['stack', ...args, '--file', join(projectRoot, 'examples/stacks/web.yaml')]);
    const applied = async () => statuses(JSON.parse((await cli('apply', '--json')).stdout));
    const observe = () =>
      onBoth(`
        sysctl -n net.core.somaxconn; ls /etc/sysctl.d
        cat /etc/nginx/nginx.conf 2>&1 || true; dpkg-query -W nginx 2>&1 || true
        systemctl show -p InvocationID nginx
      `);

    it('shows the diffs on a dry run and changes nothing, though the service does not exist yet', async () => {
      const before = await observe();
      const { code, stdout } = await cli('apply', '--dry-run');
      expect(stdout).toMatch(/\+net\.core\.somaxconn = 8192.*\+ +server_name web-02;.*cannot be previewed/s);
      expect(stdout).toMatch(/web-01 +4 +0 +0 +0\nweb-02 +4 +0 +0 +0\n/);
      expect([code, await observe()]).toEqual([0, before]);
    });

    it('changes both hosts, and then nothing', async () => {
      expect(Object.values(await applied())).toEqual(Array(4).fill('changed changed'));
      const after = await observe();
      expect(after[1]).toMatch(/^8192\n.*server_name web-02;.*nginx\t1\.0\nInvocationID=\w+/s);
      expect(Object.values(await applied())).toEqual([...Array(3).fill('unchanged unchanged'), 'skipped skipped']);
      expect([(await cli('check')).code, await observe()]).toEqual([0, after]);
    });

    it('finds a hand edit, and repairs and restarts only that host', async () => {
      const before = await observe();
      await fleet.hosts[1].sh('echo "# by hand" >>/etc/nginx/nginx.conf; sysctl -w net.core.somaxconn=100');
      expect(await cli('check')).toMatchObject({ code: 4, stdout: expect.stringContaining('-# by hand') });
      expect(await applied()).toEqual({
        nginx: 'unchanged unchanged',
        backlog: 'unchanged changed',
        config: 'unchanged changed',
        restart: 'skipped changed',
      });
      const after = await observe();
      const [state, invocation] = after[1].split('InvocationID=');
      expect(after[0]).toBe(before[0]);
      expect([before[1].startsWith(state), before[1].endsWith(invocation)]).toEqual([true, false]);
    });
  });

  it('ensures by creating on one host and updating on the other, and warns of what it cannot change', async () => {
    await fleet.hosts[1].sh('useradd --uid 2001 --shell /bin/sh ops');
    const blocks = [
      { name: 'user', ensure: 'node.user', with: { name: 'ops', uid: 2000, shell: '/bin/bash' }, batch: 1 },
      { name: 'group', ensure: 'node.group', with: { name: 'deploy', members: ['ops'] } },
    ];
    const changed = { user: 'changed changed', group: 'changed changed' };
    expect(statuses(await apply(blocks, true))).toEqual(changed);
    const report = await apply(blocks);
    expect(statuses(report)).toEqual(changed);
    expect(report.blocks[0].hosts.map(({ warnings }) => warnings)).toEqual([[], [expect.stringContaining('uid')]]);
    expect(await onBoth('getent passwd ops | cut -d: -f3,7; getent group deploy | cut -d: -f4')).toEqual([
      '2000:/bin/bash\nops',
      '2001:/bin/bash\nops',
    ]);
    expect((await apply(blocks)).changed).toBe(false);
  });

  it('previews blocks that need the accounts, folders and units of earlier ones, and then applies them', async () => {
    const script = '#!/bin/sh\necho {{ .Hostname }}\n';
    await fleet.client.file.upload({ name: 'run', file: script, content_type: 'template' });
    await fleet.client.file.upload({ name: 'broken', file: '{{ .Nothing', content_type: 'template' });
    await fleet.client.file.upload({ name: 'unit', file: '[Service]\nExecStart=/bin/sleep infinity\n' });
    const file = { path: '/srv/app/run', owner: 'app', group: 'apps', mode: '0755' };
    const blocks = (object_name) =>
      [
        { name: 'group', ensure: 'node.group', with: { name: 'apps' } },
        { name: 'user', ensure: 'node.user', with: { name: 'app', groups: ['apps'] } },
        { name: 'file', op: 'file.deploy.execute', with: { ...file, object_name } },
        {
          name: 'cron',
          ensure: 'schedule.cron',
          with: { name: 'app', object: 'run', schedule: '0 3 * * *', user: 'app' },
        },
        { name: 'unit', ensure: 'node.service', with: { name: 'app', object: 'unit' } },
        { name: 'start', op: 'node.service.start', with: { name: 'app' } },
        { name: 'try', op: 'command.exec.execute', with: { command: './run', cwd: '/srv/app' } },
      ].map((block) => ({ ...block, target: 'web-01' }));
    const hostsOf = ({ blocks }: StackReport) => blocks.map(({ hosts }) => hosts[0]);

    const preview = hostsOf(await apply(blocks('run'), true));
    expect(preview).toMatchObject(Array(7).fill({ status: 'changed', error: '' }));
    expect(preview.map(({ assumed }) => assumed === true)).toEqual([false, true, true, true, false, true, true]);
    expect(preview[2].changes.at(-1).diff).toContain('+echo web-01');
    expect(hostsOf(await apply(blocks('broken'), true))[2]).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('broken'),
    });
    expect(await fleet.host.sh("sed -n /^app/p /etc/group; find /srv /etc/cron.d -name '*app'")).toBe('');

    const applied = hostsOf(await apply(blocks('run')));
    expect(applied).toMatchObject(Array(7).fill({ status: 'changed', error: '' }));
    expect(applied[6].data.stdout).toBe('web-01\n');
  });
});
