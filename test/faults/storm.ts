// Sends numbered commands while things break, and then compares what was reported with what ran.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { mapLimited } from '../../src/async/timing.ts';
import { ApiError } from '../../src/sdk/index.ts';
import { eventually } from '../harness/program.ts';
import { HOSTS, type Member, type Site } from './site.ts';

const MOST_SENDERS = 32;
const PATIENCE_MS = 180_000;
/** How many draws the seed gives. A longer run goes round again. */
const DRAWS = 5000;

export interface Size {
  seed: number;
  commands: number;
  faults: number;
}

interface Sent {
  number: number;
  target: string;
  /** `undefined` when it was refused. */
  id?: string;
  /** What the caller was told, where it waited. */
  answers?: Answer[];
}

interface Answer {
  hostname: string;
  code?: string;
  error: string;
}

const command = fc.record({
  target: fc.constantFrom('_all', '_any', ...HOSTS),
  options: fc.constantFrom(
    {},
    {},
    { wait: '500ms' },
    { wait: '500ms' },
    { async: true },
    { batch: 1 },
    { queue_for: '5s' },
  ),
  seconds: fc.constantFrom(0, 0, 0, 0.2),
  cancel: fc.constantFrom(true, false, false, false),
  controller: fc.nat(1),
});

const fault = fc.record({
  kind: fc.constantFrom('kill', 'pause', 'cut'),
  victim: fc.nat(5),
  ms: fc.constantFrom(100, 300, 800, 800, 2000, 2000, 8000),
  restMs: fc.constantFrom(500, 1500, 3000),
});

function drawn<T>(arbitrary: fc.Arbitrary<T>, seed: number): (index: number) => T {
  const values = fc.sample(arbitrary, { seed, numRuns: DRAWS, unbiased: true });
  return (index) => values[index % DRAWS] as T;
}

/** Each gives the way to undo it. */
const FAULTS: Record<string, (member: Member) => Promise<() => unknown>> = {
  async kill({ program, worker }) {
    const pid = worker?.();
    program.signal('SIGKILL');
    if (pid) process.kill(pid, 'SIGKILL');
    await program.ended;
    return () => program.start();
  },
  async pause({ program, worker }) {
    const pid = worker?.() ?? program.pid;
    process.kill(pid, 'SIGSTOP');
    return () => process.kill(pid, 'SIGCONT');
  },
  async cut({ station }) {
    await station.cut();
    return station.mend;
  },
};

/** As a careful caller would: with one key, at one controller after another, until it is taken or refused. */
async function send(site: Site, number: number, plan: ReturnType<typeof command.generate>['value']): Promise<Sent> {
  const { target, options, seconds, cancel } = plan;
  const input = { command: `echo ${number} >>${site.folder}/ran-@fact.hostname; sleep ${seconds}` };
  let turn = plan.controller;
  return eventually(async () => {
    const client = site.clients[turn++ % site.clients.length];
    const signal = AbortSignal.timeout(5000);
    try {
      const reply = await client.command.shell(target, input, { ...options, idempotency_key: `${number}`, signal });
      if (cancel && !reply.results) await client.job.cancel({ id: reply.job_id }, { signal }).catch(() => {});
      return { number, target, id: reply.job_id, answers: reply.results };
    } catch (error) {
      if (!(error instanceof ApiError && error.message.includes('no ready host'))) throw error;
      return sleep(200, { number, target });
    }
  }, PATIENCE_MS);
}

async function rage(site: Site, { seed, commands, faults }: Size): Promise<{ sent: Sent[]; struck: number }> {
  const [commandAt, faultAt] = [drawn(command, seed), drawn(fault, seed)];
  const sent: Sent[] = [];
  let [numbered, struck, failed] = [0, 0, false];
  const goesOn = (): boolean => !failed && (numbered < commands || struck < faults);
  const sender = async (): Promise<void> => {
    while (goesOn()) sent.push(await send(site, ++numbered, commandAt(numbered)));
  };
  // One broker, one controller and one agent can be out at a time. Each kind is struck again only when work has gone on.
  const striker = async (members: Member[], lane: number): Promise<void> => {
    for (let turn = lane; goesOn(); turn += 3) {
      const { kind, victim, ms, restMs } = faultAt(turn);
      const due = sent.length + (3 * commands) / faults;
      await Promise.all([sleep(restMs), eventually(() => sent.length >= due || !goesOn(), PATIENCE_MS)]);
      const member = members[victim % members.length];
      await eventually(() => !member.worker || member.program.stderr.includes('the broker is listening'));
      if (!member.program.isRunning) throw new Error(`${member.name} ended by itself, with ${member.program.endedBy}`);
      const undo = await FAULTS[kind](member);
      struck++;
      await sleep(ms);
      await undo();
    }
  };
  const lanes = [site.agents, site.controllers, site.brokers].map(striker);
  await Promise.all([
    ...lanes,
    ...Array.from({ length: Math.min(MOST_SENDERS, Math.ceil(commands / 25)) }, sender),
  ]).finally(() => {
    failed = true;
  });
  return { sent, struck };
}

async function finalAnswers(site: Site, id: string): Promise<Answer[]> {
  return eventually(async () => {
    const job = await site.clients[0].job.get({ id });
    if (['submitted', 'processing'].includes(job.status)) throw new Error(`a job never ends: ${JSON.stringify(job)}`);
    return Object.entries(job.responses ?? {}).map(([hostname, response]) => ({ ...response, hostname }));
  }, PATIENCE_MS);
}

function claimOf(answer: Answer | undefined): 'done' | 'unknown' | 'not run' {
  if (answer && !answer.error) return 'done';
  // A command that is cancelled as it runs has no code.
  return answer && (answer.code ?? 'unknown') === 'unknown' ? 'unknown' : 'not run';
}

function runsOn(site: Site, host: string): Map<number, number> {
  const path = join(site.folder, `ran-${host}`);
  const runs = new Map<number, number>();
  for (const line of existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : [])
    runs.set(Number(line), (runs.get(Number(line)) ?? 0) + 1);
  return runs;
}

export interface Aftermath {
  /** Broken promises. */
  wrongs: string[];
  commands: number;
  faults: number;
  /** Hosts' results, by code. */
  results: Record<string, number>;
}

export async function storm(site: Site, size: Size): Promise<Aftermath> {
  const { sent, struck } = await rage(site, size);
  await site.whole();
  const finals = await mapLimited(sent, 8, async ({ id }) => (id ? finalAnswers(site, id) : []));
  // A host takes its jobs in order, so whatever it was still going to run has begun by the end of this one.
  await site.clients[0].command.exec('_all', { command: 'sleep', args: ['1'] });
  const runs = new Map(HOSTS.map((host) => [host, runsOn(site, host)]));
  const aftermath: Aftermath = { wrongs: [], commands: sent.length, faults: struck, results: {} };
  for (const [index, { number, target, id, answers }] of sent.entries()) {
    const wrong = (what: string): number => aftermath.wrongs.push(`command ${number} (job ${id}) ${what}`);
    const timesOn = (host: string): number => runs.get(host)?.get(number) ?? 0;
    if (target === '_any' && HOSTS.filter(timesOn).length > 1) wrong('ran on several hosts');
    if (id && finals[index].length !== (target === '_all' ? HOSTS.length : 1))
      wrong(`for ${target} has these results: ${JSON.stringify(finals[index])}`);
    for (const host of HOSTS) {
      const on = (all?: Answer[]): Answer | undefined => all?.find(({ hostname }) => hostname === host);
      const final = on(finals[index]);
      const said = `${claimOf(final)} on ${host} (${final?.error})`;
      if (timesOn(host) > 1) wrong(`ran ${timesOn(host)} times on ${host}`);
      if (claimOf(final) === (timesOn(host) ? 'not run' : 'done'))
        wrong(`is reported ${said}, and ran ${timesOn(host)} times`);
      if (answers && claimOf(on(answers)) !== claimOf(final))
        wrong(`was first ${claimOf(on(answers))} (${on(answers)?.error}), and is now ${said}`);
      const code = final && (final.code ?? (final.error ? 'cancelled while running' : 'ok'));
      if (code) aftermath.results[code] = (aftermath.results[code] ?? 0) + 1;
    }
  }
  return aftermath;
}

/** The short run, unless the environment asks for another. */
export function sizeOfRun(): Size {
  const { SEED = 1, STORM_COMMANDS = 200, STORM_FAULTS = 12 } = process.env;
  return { seed: Number(SEED), commands: Number(STORM_COMMANDS), faults: Number(STORM_FAULTS) };
}
