import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { describeWith } from '../harness/needs.ts';
import { eventually, Program } from '../harness/program.ts';
import { keepsItsPromises } from './promises.ts';
import { Site } from './site.ts';

describeWith('hosts', 'three brokers and two controllers', () => {
  const site = new Site();
  let webhook: Program;
  const eventsOf = (host: string) =>
    webhook.stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line))
      .filter(({ hostname, condition }) => hostname === host && condition === 'ComponentUnreachable')
      .map(({ event }) => event);

  beforeAll(
    () =>
      site.startCluster(async (network) => {
        const receive = `require('http').createServer((request, response) =>
          request.on('end', () => response.end(console.log())).pipe(process.stdout)).listen(80)`;
        webhook = new Program(['-e', receive], { binary: process.execPath, wrap: (argv) => network.wrap(argv) });
        return {
          'controller.notifications.notifier': 'webhook',
          'controller.notifications.webhook.url': `http://${network.address}/`,
        };
      }),
    300_000,
  );
  afterAll(() => site.close());

  it('reports a lost agent once, and its return once', async () => {
    const { program } = site.agents[2];
    await program.stop('SIGKILL');
    await eventually(() => eventsOf('c').includes('fired'), 90_000);
    program.start();
    await eventually(() => eventsOf('c').includes('resolved'));
    await site.whole();
    expect(eventsOf('c')).toEqual(['fired', 'resolved']);
  }, 180_000);

  it('finishes a rollout, one host at a time, after losing its controller and a broker', async () => {
    const gate = gateIn(site);
    const busy = join(site.folder, 'busy');
    const command = `mkdir ${busy} || exit 1; ${gate.script}; sleep 1; rmdir ${busy}`;
    const { job_id: id } = await site.clients[0].command.shell(
      '_all',
      { command, timeout: 150 },
      { batch: 1, wait: '2m', async: true },
    );
    await gate.reached(1);
    const lost = [site.controllers[0].program, site.brokers[0].program];
    await Promise.all(lost.map((program) => program.stop('SIGKILL')));
    await site.whole();
    expect(gate.runs()).toEqual(['a']);
    gate.open();
    const job = await eventually(async () => {
      const view = await site.clients[1].job.get({ id });
      return view.status !== 'processing' && view;
    }, 120_000);
    for (const program of lost) program.start();
    expect(job.status, JSON.stringify(job.responses)).toBe('completed');
    expect(gate.runs()).toEqual(['a', 'b', 'c']);
    await site.whole();
  }, 300_000);

  keepsItsPromises(site);
});
