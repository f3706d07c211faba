// Which agents each kind of target reaches, and the facts that each fills in.
import { describe, expect, it } from 'vitest';
import { gateIn } from '../harness/gate.ts';
import { useSystem } from '../harness/system.ts';

const agent = (labels: object, rack: string) => ({ 'agent.labels': labels, 'agent.facts.custom': { rack } });
const system = useSystem({
  agents: {
    'web-01': agent({ group: 'web.eu', env: 'prod' }, 'a1'),
    'web-02.example.com': agent({ group: 'web.us', env: 'test' }, 'b2'),
    shop: agent({ group: 'webshop' }, 'c3'),
  },
});
const ALL = ['shop', 'web-01', 'web-02.example.com'];
const [SHOP, EU, US] = ALL;
const names = (hosts) => hosts.map(({ hostname }) => hostname);

describe('a target', () => {
  it.each([
    ['_all', ALL],
    ['WEB-01', [EU]],
    ['web-02.example.com', [US]],
    ['id-shop', [SHOP]],
    ['group:web', [EU, US]],
    ['group:web.us', [US]],
    ['group:webshop', [SHOP]],
    ['env:*', [EU, US]],
    ['web-*', [EU, US]],
    ['group:web,env:prod', [EU]],
    ['shop,web-02*', [SHOP, US]],
    ['group:web,!web-01', [US]],
    ['_all,!env:prod', [SHOP, US]],
    ['env:test:any', [US]],
  ])('%s reaches %j, with a change and with a query', async (target, hosts) => {
    const gate = gateIn(system);
    gate.open();
    const expected = hosts.map((hostname) => ({ hostname, status: 'ok' }));
    expect((await system.client.command.shell(target, { command: gate.script })).results).toMatchObject(expected);
    expect((await system.client.uptime.get(target)).results).toMatchObject(expected);
    expect(names((await system.client.agent.list({ target })).agents)).toEqual(hosts);
    expect(gate.runs()).toEqual(hosts);
  });

  it.each([
    ['_any', ALL],
    ['group:web:any', [EU, US]],
  ])('%s runs each job once, and spreads them over %j', async (target, hosts) => {
    const gate = gateIn(system);
    gate.open();
    const answered = [];
    for (let count = 0; count < 6; count++)
      answered.push(...names((await system.client.command.shell(target, { command: gate.script })).results));
    expect(gate.runs()).toEqual(answered.sort());
    expect([...new Set(answered)]).toEqual(hosts);
    expect(answered).toHaveLength(6);
  });

  it('_any moves on from a host that does not take the job, which then never runs it', async () => {
    const gate = gateIn(system);
    gate.open();
    system.agents[EU].signal('SIGSTOP');
    const replies = await Promise.all(
      [1, 2].map(() => system.client.command.shell('group:web:any', { command: gate.script })),
    ).finally(() => system.agents[EU].signal('SIGCONT'));
    await system.client.command.exec(EU, { command: 'true' });
    expect(gate.runs()).toEqual([US, US]);
    const jobs = await Promise.all(replies.map(({ job_id: id }) => system.client.job.get({ id })));
    expect(jobs).toMatchObject([1, 2].map(() => ({ status: 'completed', hostname: US })));
    expect(jobs.flatMap(({ timeline }) => timeline)).toContainEqual(
      expect.objectContaining({ event: 'moved', hostname: EU }),
    );
  });

  it.each([
    ['web-03', /web-03.*web-01/],
    ['group:we', /group:we/],
    ['!web-01', /only/],
    ['group:', /group:/],
    ['web-01,,shop', /empty/],
  ])('%s is refused at once, and makes no job', async (target, message) => {
    const { total_items } = await system.client.job.list();
    await expect(system.client.uptime.get(target)).rejects.toMatchObject({
      status: 400,
      message: expect.stringMatching(message),
    });
    expect(await system.client.job.list()).toMatchObject({ total_items });
  });
});

describe('facts', () => {
  it('are filled in by each agent for itself', async () => {
    const args = ['@fact.hostname', '@fact.custom.rack', '@@fact.arch'];
    const { results } = await system.client.command.exec('_all', { command: 'echo', args });
    expect(results.map(({ stdout }) => stdout)).toEqual(
      [`${SHOP} c3`, `${EU} a1`, `${US} b2`].map((line) => `${line} @fact.arch\n`),
    );
  });

  it('fail the job on a host that lacks the one named', async () => {
    const { results } = await system.client.command.exec(EU, { command: 'echo', args: ['@fact.custom.row'] });
    expect(results).toMatchObject([{ status: 'failed', changed: false, error: expect.stringContaining('custom.row') }]);
  });

  it('are shown with their host, and listed by key', async () => {
    expect(await system.client.agent.get({ hostname: EU })).toMatchObject({
      machine_id: 'id-web-01',
      labels: { group: 'web.eu', env: 'prod' },
      facts: { rack: 'a1' },
      cpu_count: expect.any(Number),
    });
    const { keys } = await system.client.facts.keys();
    expect(keys.map(({ key }) => key)).toEqual(expect.arrayContaining(['hostname', 'custom.rack']));
  });
});
