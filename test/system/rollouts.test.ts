// Batches and failure limits, with ten agents.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { caughtUp, jobEnd, startScript } from '../harness/jobs.ts';
import { eventually } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const HOSTS = Array.from({ length: 10 }, (_, at) => `h${at}`);
const system = useSystem({ agents: Object.fromEntries(HOSTS.map((name) => [name, {}])) });

/** A gated script that also prints how many copies of it were running as it started. */
function counted() {
  const gate = gateIn(system);
  const folder = mkdtempSync(join(system.folder, 'running-'));
  const own = `${folder}/$$`;
  return { ...gate, script: `touch ${own}; ls ${folder} | wc -l; ${gate.script}; sleep 0.1; rm ${own}` };
}

const mostAtOnce = ({ responses }) =>
  Math.max(...Object.values(responses).map(({ data }) => Number.parseInt(data.stdout, 10)));
const outcomes = (results) => results.map(({ status, code }) => code ?? status).join(' ');

describe('a rollout', () => {
  it.each([
    [3, 3],
    ['25%', 2],
  ])('with batch %s never has more than %i running', async (batch, most) => {
    const gate = counted();
    const id = await startScript(system, '_all', gate.script, { batch });
    await gate.reached(most);
    await caughtUp(system, '_all');
    expect(gate.runs()).toEqual(HOSTS.slice(0, most));
    gate.open();
    const job = await jobEnd(system, id);
    expect([job.status, mostAtOnce(job), gate.runs()]).toEqual(['completed', most, HOSTS]);
  });

  it('stops at a failure, lets running hosts finish, and names those it never reached', async () => {
    const [gate, failing] = [gateIn(system), gateIn(system)];
    const script = `if [ @fact.hostname = h1 ]; then ${failing.script}; exit 1; fi; ${gate.script}`;
    const id = await startScript(system, '_all', script, { batch: 3 });
    await gate.reached(2);
    failing.open();
    await eventually(async () => (await system.client.job.get({ id })).responses.h9);
    gate.open();
    const { status, responses } = await jobEnd(system, id);
    expect(status).toBe('partial_failure');
    expect(outcomes(Object.values(responses))).toBe(`completed failed completed${' stopped'.repeat(7)}`);
    expect(responses.h9).toMatchObject({
      status: 'skipped',
      error: 'not started: the rollout stopped after 1 failure',
    });
    await caughtUp(system, '_all');
    expect(gate.runs()).toEqual(['h0', 'h2']);
  });

  it('bears as many failures as max_failures allows', async () => {
    const command = 'case @fact.hostname in h1|h3|h5) exit 1;; esac';
    const { results } = await system.client.command.shell('_all', { command }, { batch: 1, max_failures: 2 });
    expect(outcomes(results)).toBe(`ok failed ok failed ok failed${' stopped'.repeat(4)}`);
  });

  it('carries on when its client goes away', async () => {
    const [gate, leaving] = [gateIn(system), new AbortController()];
    const options = { batch: 3, signal: leaving.signal };
    const call = system.client.command.shell('_all', { command: gate.script }, options).catch(() => {});
    await gate.reached(3);
    leaving.abort();
    await call;
    gate.open();
    await gate.reached(10);
    expect(gate.runs()).toEqual(HOSTS);
  });

  it('is finished after the controller is killed, with each host run once', async () => {
    const gate = counted();
    const id = await startScript(system, '_all', `case @fact.hostname in h[01]) echo 0; exit;; esac; ${gate.script}`, {
      batch: 3,
    });
    await gate.reached(3);
    await system.controller.stop('SIGKILL');
    gate.open();
    system.controller.start();
    // Nobody asks for the job, so the controller has to take it up by itself.
    await gate.reached(8);
    const job = await jobEnd(system, id);
    expect([job.status, mostAtOnce(job), gate.runs()]).toEqual(['completed', 3, HOSTS.slice(2)]);
  });

  it('keeps its batch when two controllers drive it, and is finished by the one that is left', async () => {
    const gate = counted();
    const { program: second, client } = await system.addController();
    const { job_id: id } = await client.command.shell('_all', { command: gate.script }, { batch: 3, async: true });
    await gate.reached(3);
    await system.client.job.get({ id });
    gate.open();
    await gate.reached(6);
    await second.stop('SIGKILL');
    const job = await jobEnd(system, id);
    expect([job.status, mostAtOnce(job), gate.runs()]).toEqual(['completed', 3, HOSTS]);
  });

  it('is not stopped by a host that was already down', async () => {
    await system.agents.h0.stop();
    const { results } = await system.client.command.exec('_all', { command: 'true' }, { batch: 3 });
    expect(outcomes(results)).toBe(`unreachable${' ok'.repeat(9)}`);
  });
});
