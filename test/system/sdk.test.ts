// The SDK against a real controller with two agents.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { entriesOf } from '../../src/catalog/definition.ts';
import { endpoints } from '../../src/catalog/endpoints.ts';
import { commonResult } from '../../src/catalog/job-shapes.ts';
import { operations } from '../../src/catalog/operations.ts';
import { ApiError } from '../../src/sdk/index.ts';
import { AUTO_ACCEPT } from '../harness/enrolment.ts';
import { gateIn } from '../harness/gate.ts';
import { projectRoot } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';

const system = useSystem({
  agents: { 'web-01': {}, 'web-02': {} },
  settings: AUTO_ACCEPT,
});

describe('the SDK', () => {
  it('gets replies that have the shape of their definitions, and no field beside', async () => {
    const { job_id: id } = await system.client.command.exec('_all', { command: 'true' });
    const [entry] = (await system.client.audit.list()).items;
    const inputs = {
      'job.get': { id },
      'job.cancel': { id },
      'job.retry': { id },
      'agent.get': { hostname: 'web-01' },
      'audit.get': { id: entry.id },
    };
    // Only a controller that listens beyond loopback has a join string.
    const called = entriesOf(endpoints).filter(
      ({ definition: { name, kind, route } }) =>
        name in inputs || (kind === 'endpoint' && /^GET [^{]+$/.test(route) && name !== 'controller.join.get'),
    );
    expect(called.length).toBeGreaterThan(12);
    for (const { service, verb, definition } of called) {
      const reply = await system.client[service][verb](inputs[definition.name]);
      expect(z.object(definition.result).parse(reply), definition.name).toEqual(reply);
    }
  });

  it.each(['status', 'hostname', 'disk', 'memory', 'load', 'os', 'uptime'])(
    "reads this machine's %s",
    async (service) => {
      const { results } = await system.client[service].get('_all');
      expect(results).toMatchObject([{ status: 'ok' }, { status: 'ok' }]);
      expect(z.array(z.object({ ...commonResult, ...operations[service].get.result })).parse(results)).toEqual(results);
    },
  );

  it('throws an ApiError with the status and the sentence', async () => {
    const error = await system.client.uptime.get('web-03').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ApiError);
    expect(error).toMatchObject({ status: 400, message: expect.stringContaining('did you mean web-01') });
  });

  it('serves many calls at once, more than the agents have room for', async () => {
    const echo = (_, at) => system.client.command.exec('_any', { command: 'echo', args: [`${at}`] }, { wait: '1m' });
    const replies = await Promise.all(Array.from({ length: 80 }, echo));
    expect(replies.map(({ results }) => results[0].stdout)).toEqual(replies.map((_, at) => `${at}\n`));
  });

  it('gives the same reply with events as without', async () => {
    const plain = await system.client.hostname.get('_all');
    const followed = await system.client.hostname.get('_all', { onEvent() {} });
    expect(followed.results).toEqual(plain.results);
    expect(plain.results).toHaveLength(2);
  });

  it('works as the built package', async () => {
    const program = `import { Client } from 'osapi/sdk';
      const [, url, token] = process.argv;
      console.log(String((await new Client({ url, token }).agent.list()).total));`;
    const args = ['--input-type=module', '-e', program, system.url, system.adminToken];
    expect((await promisify(execFile)(process.execPath, args, { cwd: projectRoot })).stdout).toBe('2\n');
  });

  it('follows a job through a restart of the controller', async () => {
    const { script, open } = gateIn(system);
    let restarted: Promise<void> | undefined;
    const restart = async () => {
      await system.controller.stop('SIGKILL');
      open();
      system.controller.start();
    };
    const onEvent = ({ type }) => {
      if (type === 'output') restarted ??= restart();
    };
    const { results } = await system.client.command.shell('web-01', { command: script }, { onEvent });
    expect(results).toMatchObject([{ status: 'ok', stdout: 'first\nlast\n' }]);
    expect(restarted).toBeDefined();
  });
});
