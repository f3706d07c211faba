// Deadlines are on the broker's clock, so no other has to be right.
import { execFileSync } from 'node:child_process';
import { expect, it, onTestFinished } from 'vitest';
import { AUTO_ACCEPT } from '../harness/enrolment.ts';
import { gateIn } from '../harness/gate.ts';
import { caughtUp } from '../harness/jobs.ts';
import { describeWith } from '../harness/needs.ts';
import { System } from '../harness/system.ts';

/** Without the `faketime` program in between, which would not pass signals on. */
function shiftedBy(hours: number) {
  const LD_PRELOAD = execFileSync('faketime', ['-m', '-f', '+0', 'printenv', 'LD_PRELOAD'], {
    encoding: 'utf8',
  }).trim();
  return { LD_PRELOAD, FAKETIME: `${hours < 0 ? '' : '+'}${hours}h`, FAKETIME_DONT_FAKE_MONOTONIC: '1' };
}

describeWith('faketime', 'with signed jobs', () => {
  it.each([
    [1, -1],
    [-1, 1],
  ])(
    'a controller that is %i hour off and an agent that is %i run what is due, and nothing else',
    async (first, second) => {
      const system = new System();
      onTestFinished(() => system.close());
      await system.start({ settings: AUTO_ACCEPT });
      await system.controller.stop();
      await system.run(['controller', 'start'], { env: shiftedBy(first) }).printed('OSAPI is running');
      const agent = system.run(['agent', 'start'], { settings: { 'agent.hostname': 'off' }, env: shiftedBy(second) });
      await system.answers('off');
      const hoursOff = (time: number) => Math.round((time - Date.now()) / 3_600_000) + 0;
      const { job_id, results } = await system.client.command.exec('off', { command: 'date', args: ['+%s000'] });
      expect(hoursOff(Number(results[0].stdout))).toBe(second);
      expect(hoursOff(Date.parse((await fetch(`${system.url}/health`)).headers.get('date')))).toBe(first);
      const { timeline } = await system.client.job.get({ id: job_id });
      expect(new Set(timeline.map(({ timestamp }) => hoursOff(Date.parse(timestamp))))).toEqual(new Set([0]));

      const gate = gateIn(system);
      agent.signal('SIGSTOP');
      const late = await system.client.command.shell('off', { command: gate.script }, { wait: '300ms' });
      agent.signal('SIGCONT');
      expect(late.results).toMatchObject([{ code: 'timeout' }]);
      await caughtUp(system, 'off');
      expect(gate.runs()).toEqual([]);
    },
  );
});
