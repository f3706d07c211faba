// Starting and stopping the components, and what stops them from starting.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@nats-io/transport-node';
import { describe, expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { jobEnd, startScript } from '../harness/jobs.ts';
import { eventually, freePort } from '../harness/program.ts';
import { useSystem } from '../harness/system.ts';
import { onTerminal } from '../harness/terminal.ts';

const system = useSystem({ agents: { one: {} } });

describe('the default broker', () => {
  it.each([
    ['no credentials', {}],
    ['a wrong password', { user: 'osapi', pass: 'osapi' }],
  ])('refuses a client with %s', async (_, credentials) => {
    const servers = `127.0.0.1:${system.settings['nats.server.port']}`;
    await expect(connect({ servers, ...credentials })).rejects.toThrow(/authorization/i);
  });
});

describe('a second agent with the same machine id', () => {
  it('is refused with the cause, while the first goes on', async () => {
    const settings = { 'agent.hostname': 'clone', 'agent.machine_id': 'id-one' };
    const { code, stderr } = await system.run(['agent', 'start'], { settings }).ended;
    expect(code).toBe(1);
    expect(stderr).toMatch(/^error: another live agent, on one, has the machine id id-one.*clone/m);
    expect((await system.client.uptime.get('_all')).results).toMatchObject([{ hostname: 'one', status: 'ok' }]);
  });

  it('is let in at the first try when the first is dead', async () => {
    await system.agents.one.stop('SIGKILL');
    await system.agents.one.start().printed('the agent is ready');
    expect(system.agents.one.stderr).not.toContain('"warn"');
    const { timeline } = await system.client.agent.get({ hostname: 'one' });
    expect(timeline.map(({ event }) => event)).toEqual(['registered', 'started']);
  });
});

describe('a start that cannot work', () => {
  const oneSentence = (pattern: string) => expect.stringMatching(new RegExp(`^error: .*${pattern}.*\n$`));

  it.each([
    ['an unknown key', 'agent:\n  max_job: 3\n', 'osapi.yaml:2.*max_job.*max_jobs'],
    ['a wrong value', 'agent:\n  max_jobs: many\n', 'osapi.yaml:2.*agent.max_jobs'],
    ['broken YAML', 'agent:\n\tmax_jobs: 3\n', 'osapi.yaml:2'],
  ])('names %s in the configuration, and makes nothing', async (_, text, pattern) => {
    const [file, state_dir] = [join(system.folder, 'osapi.yaml'), join(system.folder, 'unused')];
    writeFileSync(file, text);
    const ended = await system.run(['start', '-f', file], { settings: { state_dir } }).ended;
    expect(ended).toEqual({ code: 2, stdout: '', stderr: oneSentence(pattern) });
    expect(existsSync(state_dir)).toBe(false);
  });

  it.each([
    ['controller start', 'controller.api.port', false],
    ['nats server start', 'nats.server.port', true],
  ])('%s names a port in use, and leaves its owner alone', async (command, key, ownFolder) => {
    const settings = ownFolder ? { state_dir: join(system.folder, 'second') } : {};
    const ended = await system.run(command.split(' '), { settings }).ended;
    expect(ended).toEqual({ code: 2, stdout: '', stderr: oneSentence(`${system.settings[key]}.*${key}`) });
    expect(await system.cli(['node', 'uptime'])).toMatchObject({ code: 0 });
  });

  it('names the broker that has the state folder, and leaves it alone', async () => {
    const settings = { 'nats.server.port': await freePort() };
    const ended = await system.run(['nats', 'server', 'start'], { settings }).ended;
    expect(ended).toMatchObject({ code: 2, stderr: oneSentence(`already running.*${system.serverPid()}`) });
    expect(await system.cli(['node', 'uptime'])).toMatchObject({ code: 0 });
  });

  it("says that Debian 12's nats-server is too old", async () => {
    const binary = join(system.folder, 'old-server');
    writeFileSync(binary, '#!/bin/sh\necho nats-server: v2.9.10\n', { mode: 0o755 });
    const settings = { 'nats.server.binary': binary, state_dir: join(system.folder, 'old') };
    const ended = await system.run(['nats', 'server', 'start'], { settings }).ended;
    expect(ended).toMatchObject({ code: 2, stderr: oneSentence('2.9.10, which is too old') });
  });

  it('names a certificate that is none', async () => {
    const file = join(system.folder, 'admin.token');
    const settings = { 'controller.api.tls.cert': file, 'controller.api.tls.key': file };
    const ended = await system.run(['controller', 'start'], { settings }).ended;
    expect(ended).toMatchObject({ code: 2, stderr: oneSentence('controller.api.tls does not name a certificate') });
  });
});

describe('SIGTERM', () => {
  it('lets an agent finish its running command, and gives it no new one meanwhile', async () => {
    const gate = gateIn(system);
    const id = await startScript(system, 'one', gate.script);
    await gate.reached(1);
    const stopped = system.agents.one.stop();
    await eventually(async () => (await system.client.agent.get({ hostname: 'one' })).status === 'NotReady');
    const { results } = await system.client.command.shell('one', { command: gate.script });
    expect(results).toMatchObject([{ code: 'unreachable' }]);
    gate.open();
    expect(await stopped).toMatchObject({ code: 0 });
    expect(await jobEnd(system, id)).toMatchObject({ status: 'completed' });
    await system.agents.one.start().printed('the agent is ready');
  });

  it('makes a controller tell a waiting caller which job goes on', async () => {
    const gate = gateIn(system);
    const waiting = system.client.command.shell('one', { command: gate.script }).catch((error) => error);
    await gate.reached(1);
    expect(await system.controller.stop()).toMatchObject({ code: 0 });
    const { status, message, body } = await waiting;
    expect([status, message]).toEqual([503, expect.stringContaining('the controller is stopping')]);
    gate.open();
    system.controller.start();
    expect(await jobEnd(system, body.job_id)).toMatchObject({ status: 'completed' });
  });
});

describe('the components', () => {
  it.each(['agent controller broker', 'broker agent controller'])('stop cleanly, and start as %s', async (order) => {
    const programs = { agent: system.agents.one, controller: system.controller, broker: system.broker };
    for (const name of order.split(' ')) {
      expect(await programs[name].stop()).toMatchObject({ code: 0, stderr: expect.not.stringContaining('"error","') });
    }
    for (const name of order.split(' ')) await programs[name].start().printed(/"msg"/);
    await system.answers('one');
  });

  it.each([
    ['api server start', 'controller: the controller is listening'],
    ['job worker start', 'agent: the agent is ready'],
  ])('start as %s too, and log plain text on a terminal', async (command, line) => {
    const settings = {
      state_dir: join(system.folder, 'aliased'),
      'controller.api.port': await freePort(),
      'agent.machine_id': 'aliased',
      'agent.nats.auth.type': 'user_pass',
      'agent.nats.auth.username': 'osapi',
      'agent.nats.auth.password': system.secret('broker.password'),
    };
    const program = system.run(command.split(' '), { settings, wrap: onTerminal });
    await program.printed(new RegExp(`^\\d\\d:\\d\\d:\\d\\d INFO +${line}`, 'm'));
    await program.stop();
  });

  it('run in one process, which says where it listens and leaves nothing behind', async () => {
    const [api, broker] = [await freePort(), await freePort()];
    const settings = {
      state_dir: join(system.folder, 'whole'),
      'controller.api.port': api,
      'nats.server.port': broker,
    };
    const whole = system.run(['start'], { settings });
    await whole.printed(/client node status/);
    expect(whole.stdout).toContain(`http://127.0.0.1:${api}`);
    const { stdout } = await system.cli(['node', 'status', '--json'], { settings });
    expect(JSON.parse(stdout).results).toMatchObject([{ status: 'ok' }]);
    expect(await whole.stop()).toMatchObject({ code: 0 });
    await expect(connect({ servers: `127.0.0.1:${broker}` })).rejects.toThrow(/refused/i);
  });
});
