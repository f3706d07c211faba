// The agent's part in a network change: it stages the change, has systemd try it, and confirms it in time or not.
import { cp, mkdir, readdir, rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pause } from '../../async/timing.ts';
import { syncFolder, writeAtomic } from '../../host/atomic-file.ts';
import { FailedWithResult, ifMissing } from '../../host/errors.ts';
import { exists, readText } from '../../host/platform.ts';
import type { JobContext } from '../../host/provider.ts';
import { tool, tryTool } from '../../host/run.ts';
import { messageOf } from '../../text/phrases.ts';
import { isSix } from './addresses.ts';
import { type KernelRoute, type Link, readLinks, readRouteTable } from './kernel.ts';
import { NETPLAN_FOLDER, type NetplanFile } from './netplan.ts';
import { BOOT_UNIT_TEXT, CHANGE_FOLDER, SCRIPT, TRIAL_UNIT } from './rollback-script.ts';

/** The old addresses outlast `netplan apply` by a moment, and a connection from one of them proves nothing. */
const SETTLE_MS = 1000;
const POLL_MS = 100;
const RESTORE_SECONDS = 150;
const RUN_SCRIPT = ['/bin/sh', `${CHANGE_FOLDER}/script`];
const NOTE_FILE = 'network-rollback.json';

interface Note {
  job_id: string;
  error: string;
  result: FailedWithResult['result'];
}

export interface Trial {
  edits: NetplanFile[];
  seconds: number;
  /** `ip` commands that take back what netplan would leave on the link. */
  linkCommands?: string[];
  /** The interface whose settings from resolvectl give way to netplan's, and the servers that it got that way. */
  resolved?: { link: string; servers: string[] };
  /** How the running system still differs from what is wanted. */
  differences(): Promise<string[]>;
}

const inFolder = (name: string): string => join(CHANGE_FOLDER, name);
const marked = (name: string): Promise<boolean> => exists(inFolder(name));

/** `ip` commands that bring back the addresses, and the routes that no daemon will. */
export function addressCommands(links: Link[], routes: KernelRoute[]): string[] {
  const addresses = links.flatMap(({ ifname, addr_info }) =>
    addr_info
      .filter(({ scope, dynamic, cidr }) => scope === 'global' && !(dynamic && isSix(cidr)))
      .map(({ cidr, dynamic, valid_life_time: left }) => {
        const lease = dynamic ? ` valid_lft ${left} preferred_lft ${left}` : '';
        return `address add ${cidr} dev ${ifname}${lease}`;
      }),
  );
  const byHand = routes
    .filter(({ protocol, type }) => protocol === 'boot' && type === 'unicast')
    // A gateway may itself be reached by one of these routes.
    .sort((a, b) => a.gateway.length - b.gateway.length)
    .map(({ destination, gateway, interface: name, metric }) => {
      const via = gateway && ` via ${gateway} onlink`;
      return `route add ${destination}${via} dev ${name} metric ${metric}`;
    });
  return [...addresses, ...byHand];
}

async function stage({ edits, linkCommands = [], resolved }: Trial, jobId: string): Promise<void> {
  await forget();
  for (const folder of ['old', 'new']) await mkdir(inFolder(folder), { recursive: true, mode: 0o700 });
  for (const { path, text } of edits) {
    const old = inFolder(`old/${basename(path)}`);
    await cp(path, old, { dereference: true, preserveTimestamps: true }).catch(ifMissing);
    if (text !== undefined) await writeAtomic(inFolder(`new/${basename(path)}`), text, { mode: 0o600 });
  }
  const kept = (await readdir(inFolder('old'))).map((name) => inFolder(`old/${name}`));
  await tool('sync', [...kept, inFolder('old'), NETPLAN_FOLDER]);
  const files = {
    script: SCRIPT,
    'boot-unit': BOOT_UNIT_TEXT,
    'link-commands': linkCommands.join('\n'),
    'address-commands': addressCommands(await readLinks(), await readRouteTable()).join('\n'),
    'dns-link': resolved?.link ?? '',
    'dns-servers': resolved?.servers.length ? [resolved.link, ...resolved.servers].join(' ') : '',
    job: jobId,
    staged: '',
  };
  for (const [name, content] of Object.entries(files)) await writeAtomic(inFolder(name), content, { mode: 0o600 });
}

async function startUnit(command: string[]): Promise<void> {
  const properties = [
    `ExecStopPost=${RUN_SCRIPT.join(' ')} finish`,
    `TimeoutStopSec=${RESTORE_SECONDS}`,
    `RuntimeDirectory=${TRIAL_UNIT}`,
  ];
  await tool('systemd-run', [
    // The type makes it return only once the runtime folder is there.
    ...['--quiet', '--collect', '--service-type=exec', `--unit=${TRIAL_UNIT}`, '--description=Try a network change'],
    ...properties.map((property) => `--property=${property}`),
    ...command,
  ]);
}

/** Whether a change is on trial or being rolled back. */
export function isUnderWay(): Promise<boolean> {
  return exists(`/run/${TRIAL_UNIT}`);
}

/** Returns once the unit has ended, and so once an unconfirmed change has been rolled back. */
async function stopUnit(): Promise<void> {
  // This fails, harmlessly, when the unit has ended already.
  await tryTool('systemctl', ['stop', TRIAL_UNIT], { timeoutMs: (RESTORE_SECONDS + 10) * 1000 });
}

/** Confirms the change, or else says why it could not. */
async function confirm({ differences, seconds }: Trial, context: JobContext): Promise<string | undefined> {
  const open = async (): Promise<boolean> =>
    !context.signal.aborted && (await isUnderWay()) && ((await marked('staged')) || (await marked('pending')));
  while ((await open()) && !(await marked('applied'))) await pause(POLL_MS);
  await pause(SETTLE_MS, context.signal);
  let problem = `the change was not confirmed within ${seconds}s`;
  for (; await open(); await pause(5 * POLL_MS, context.signal)) {
    const [difference] = await differences().catch((error: unknown) => [messageOf(error)]);
    // What is seen while the old configuration returns says nothing about the new one.
    if (!(await open())) break;
    if (difference) {
      problem = `the change did not take effect within ${seconds}s (${difference})`;
      continue;
    }
    problem = `the agent could not reach the broker within ${seconds}s of the change`;
    if (!(await context.reachesBroker())) continue;
    const inTime = await rename(inFolder('pending'), inFolder('confirmed')).then(() => true, ifMissing);
    if (inTime) return syncFolder(CHANGE_FOLDER).then(() => undefined);
  }
  if (context.signal.aborted) return `the job was cut short (${messageOf(context.signal.reason)})`;
  return (await marked('expired')) ? problem : `${TRIAL_UNIT} was stopped before the change was confirmed`;
}

async function lastLine(name: string): Promise<string> {
  return (await readText(inFolder(name)))?.trim().split('\n').at(-1) || 'it gave no reason';
}

async function causeOf(problem: string): Promise<string> {
  if (await marked('failed')) return `the change could not be applied (${await lastLine('try-errors')})`;
  return (await marked('rebooted')) ? 'the host rebooted before the change was confirmed' : problem;
}

/** Tells the caller why the change did not stay, and what became of the host. */
async function failure(problem: string): Promise<Error> {
  const cause = await causeOf(problem);
  if (await marked('staged')) return new Error(`${cause}; nothing was changed`);
  if (await marked('restored')) {
    return new FailedWithResult(`${cause}, so it was rolled back to the previous configuration`, { rolled_back: true });
  }
  const stuck = `rolling it back failed too (${await lastLine('restore-errors')})`;
  return new FailedWithResult(`${cause}, and ${stuck}; the previous files are in ${inFolder('old')}`, {
    rolled_back: false,
  });
}

/** The agent may stop before it is back in touch with the broker, and its next run then reports this. */
async function remembered(error: Error, { stateDir, jobId }: JobContext): Promise<Error> {
  if (!(error instanceof FailedWithResult)) return error;
  const note: Note = { job_id: jobId, error: error.message, result: error.result };
  // A full disk must not replace the report that is at hand.
  await writeAtomic(join(stateDir, NOTE_FILE), JSON.stringify(note), { mode: 0o600 }).catch(() => {});
  return error;
}

/** Returns when the change is in effect for good. Throws when it is not. */
export async function attempt(trial: Trial, context: JobContext): Promise<void> {
  await stage(trial, context.jobId);
  await startUnit([...RUN_SCRIPT, 'try', String(trial.seconds)]);
  const problem = await confirm(trial, context).finally(stopUnit);
  if (problem) throw await remembered(await failure(problem), context);
}

/** Rolls back a change that was confirmed. */
export async function takeBack(): Promise<void> {
  if (!(await rename(inFolder('confirmed'), inFolder('pending')).then(() => true, ifMissing))) return;
  await startUnit(['--wait', 'true']);
  if (!(await marked('restored'))) throw await failure('the change did not last');
}

/** Removes the record of a change that is over, unless it holds the only copy of the previous files. */
export async function tidy(): Promise<void> {
  if ((await Promise.all(['staged', 'confirmed', 'restored'].map(marked))).includes(true)) await forget();
}

function forget(): Promise<void> {
  return rm(CHANGE_FOLDER, { recursive: true, force: true });
}

/** Ends a change that an earlier run of the agent left. Throws unless it was confirmed, or has left no record. */
export async function conclude(context: JobContext): Promise<'confirmed' | 'no record'> {
  if ((await readText(inFolder('job'))) !== context.jobId) {
    const note: Note | null = JSON.parse((await readText(join(context.stateDir, NOTE_FILE))) ?? 'null');
    if (note?.job_id === context.jobId) throw new FailedWithResult(note.error, note.result);
    return 'no record';
  }
  await stopUnit();
  try {
    if (await marked('confirmed')) return 'confirmed';
    throw await remembered(await failure('the agent stopped before the change was confirmed'), context);
  } finally {
    await tidy();
  }
}
