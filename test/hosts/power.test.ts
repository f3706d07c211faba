import { expect, it } from 'vitest';
import { publishPackages } from '../harness/apt-repository.ts';
import { ok, only } from '../harness/change-sequence.ts';
import { useFleet } from '../harness/fleet.ts';
import { describeWith } from '../harness/needs.ts';
import { eventually } from '../harness/program.ts';

describeWith('hosts', 'power', () => {
  const fleet = useFleet(['a', 'b']);
  const sh = (script: string) => fleet.host.sh(script);
  const countdown = () => sh('systemctl is-active osapi-power || true');
  const boots = async () => Number(await sh('journalctl --field=_BOOT_ID | wc -l'));
  const countingDown = () => eventually(async () => (await countdown()) === 'activating');

  /** Once a change that takes the same lock has had its turn, no earlier power job is left to run. */
  async function expectAtRest(bootCount: number) {
    await fleet.system.answers('a');
    await ok(fleet.client.power.reboot('a', {}, { dry_run: true }));
    expect([await countdown(), await boots()]).toEqual(['inactive', bootCount]);
  }

  it('only reports on a dry run', async () => {
    const { reboot, shutdown } = fleet.client.power;
    const calls = [reboot('a', { wait_for_return: true }, { dry_run: true }), shutdown('a', {}, { dry_run: true })];
    for (const call of calls) expect(await ok(call)).toMatchObject({ changed: true });
    await expectAtRest(1);
  });

  it('reboots after the delay, reports success once, and does not reboot again', async () => {
    const message = `Kernel $HOME \${X} 100%n; it's "new"`;
    const before = await fleet.host.bootId();
    const asked = Date.now();
    const reply = fleet.client.power.reboot('a', { delay: 2, message });
    expect(await ok(reply)).toMatchObject({ changed: true, action: 'reboot', delay: 2 });
    await eventually(async () => (await fleet.host.bootId()) !== before);
    await expectAtRest(2);

    const said = JSON.parse(await sh('journalctl -o json -t systemd-logind SHUTDOWN=reboot'));
    expect(said.MESSAGE).toContain(message);
    expect(said.__REALTIME_TIMESTAMP / 1000 - asked).toBeGreaterThanOrEqual(2000);
    const job = await fleet.client.job.get({ id: (await reply).job_id });
    expect(job.status).toBe('completed');
    expect(job.timeline.filter(({ event, hostname }) => event === 'completed' && hostname === 'a')).toHaveLength(1);
  });

  it('reboots one host after the other with wait_for_return, and gives the new boot ids', async () => {
    const [count, ...before] = await Promise.all([boots(), ...fleet.hosts.map((host) => host.bootId())]);
    const { results, job_id } = await fleet.client.power.reboot('_all', { wait_for_return: true }, { batch: 1 });
    const after = await Promise.all(fleet.hosts.map((host) => host.bootId()));
    expect(results).toMatchObject(after.map((boot_id) => ({ status: 'ok', changed: true, boot_id })));
    expect(new Set([...before, ...after]).size).toBe(4);
    await expectAtRest(count + 1);

    const { timeline } = await fleet.client.job.get({ id: job_id });
    const events = timeline.filter(({ event, hostname }) => hostname && ['started', 'completed'].includes(event));
    expect(events.map(({ event }) => event)).toEqual(['started', 'completed', 'started', 'completed']);
  }, 120_000);

  it('does not take a restart of the agent for a reboot', async () => {
    const count = await boots();
    const reply = only(fleet.client.power.reboot('a', { wait_for_return: true, delay: 600 }));
    await countingDown();
    await sh('systemctl restart osapi-agent');
    await fleet.system.answers('a');
    expect(await countdown()).toBe('activating');
    await sh('systemctl stop osapi-power; systemctl restart osapi-agent');
    expect(await reply).toMatchObject({ status: 'failed', error: expect.stringContaining('has not rebooted') });
    await expectAtRest(count);
  });

  it('calls the reboot off when a job that waits for the return is cancelled', async () => {
    const count = await boots();
    const { job_id } = await fleet.client.power.reboot('a', { wait_for_return: true, delay: 600 }, { async: true });
    await countingDown();
    await fleet.client.job.cancel({ id: job_id });
    await eventually(async () => (await fleet.client.job.get({ id: job_id })).status === 'failed');
    await expectAtRest(count);
  });

  it('lets an install that is under way finish first', async () => {
    const postinst = 'touch /run/installing; until [ -e /run/go ]; do sleep 0.1; done';
    await publishPackages(fleet.host, [{ name: 'slow', postinst }]);
    const installing = fleet.client.package.install('a', { name: 'slow' });
    await eventually(() => sh('test -e /run/installing'));
    const { job_id } = await fleet.client.power.reboot('a', { delay: 600 }, { async: true });
    // Jobs reach the agent in order, so it has the reboot once this is answered.
    await fleet.system.answers('a');
    expect([(await fleet.client.job.get({ id: job_id })).status, await countdown()]).toEqual([
      expect.not.stringMatching('completed'),
      'inactive',
    ]);
    await sh('touch /run/go');
    await ok(installing);
    await countingDown();
    await ok(fleet.client.service.stop('a', { name: 'osapi-power' }));
    expect(await countdown()).toBe('inactive');
  });

  it('shuts down, in place of a reboot that was waiting, and stays up after the next start', async () => {
    const count = await boots();
    await ok(fleet.client.power.reboot('a', { delay: 600 }));
    await countingDown();
    expect(await ok(fleet.client.power.shutdown('a', {}))).toMatchObject({
      action: 'shutdown',
      delay: 0,
      warnings: [expect.stringContaining('replaces')],
    });
    await fleet.host.start();
    await expectAtRest(count + 1);
  });
});
