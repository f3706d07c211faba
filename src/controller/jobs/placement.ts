// Which hosts a job is for.
import type { JobOptions } from '../../catalog/job-shapes.ts';
import { byHostname } from '../../jobs/host-order.ts';
import type { ExpectedHost, Job } from '../../jobs/records.ts';
import { broadcastRoute, InvalidTarget, resolveTarget, type Target } from '../../jobs/target.ts';
import { listSome, quote } from '../../text/phrases.ts';
import type { Caller } from '../access.ts';
import { Refusal } from '../refusal.ts';
import type { Host, Roster } from '../roster.ts';

const CANDIDATES = 5;
let turn = 0;

/** The hosts that the target reaches. A limited token is refused any other, and learns no other's name. */
export function resolveFor(caller: Caller, roster: Roster, target: Target): Host[] {
  if (caller.target === undefined) return resolveTarget(target, roster.hosts);
  let found: Host[] = [];
  try {
    found = resolveTarget({ ...target, pick: undefined }, roster.hosts);
  } catch (error) {
    if (!(error instanceof InvalidTarget)) throw error;
  }
  const allowed = found.filter(caller.reaches);
  if (target.pick ? found.length && !allowed.length : allowed.length < found.length) {
    throw new Refusal(
      403,
      `the token is limited to ${caller.target}, and the target ${quote(target.text)} reaches other hosts`,
    );
  }
  return allowed.length && target.pick !== 'only'
    ? allowed
    : resolveTarget(target, roster.hosts.filter(caller.reaches));
}

/** Each job starts one further along, which spreads the load. */
function candidates(roster: Roster, target: Target, found: Host[], queued: boolean): Host[] {
  const usable = (codes: (string | undefined)[]): Host[] =>
    found.filter(({ machine_id }) => codes.includes(roster.obstacle(machine_id)?.code));
  let ready = usable([undefined]);
  if (!ready.length && queued) ready = usable(['unreachable']);
  if (!ready.length) {
    const reasons = found
      .slice(0, 6)
      .map(({ hostname, machine_id }) => `${hostname} is ${roster.obstacle(machine_id)?.code}`);
    throw new InvalidTarget(`the target ${quote(target.text)} matches no ready host: ${listSome(reasons)}`);
  }
  const first = turn++;
  return Array.from(
    { length: Math.min(CANDIDATES, ready.length) },
    (_, index) => ready[(first + index) % ready.length] as Host,
  );
}

export function place(
  roster: Roster,
  target: Target,
  found: Host[],
  { queue_for, batch, max_failures }: JobOptions,
  modifies: boolean,
): Pick<Job, 'hosts' | 'pick_one' | 'broadcast'> {
  const named = ({ machine_id, hostname }: Host): ExpectedHost => ({ machine_id, hostname });
  if (target.pick === 'any')
    return { hosts: candidates(roster, target, found, Boolean(queue_for)).map(named), pick_one: true };
  const [ready, others]: [ExpectedHost[], ExpectedHost[]] = [[], []];
  for (const host of found.toSorted(byHostname)) {
    const obstacle = roster.obstacle(host.machine_id);
    if (!obstacle) ready.push(named(host));
    else others.push({ ...named(host), verdict: queue_for && obstacle.code === 'unreachable' ? undefined : obstacle });
  }
  // A change goes to each host's own subject, so that no host that joins or is relabelled meanwhile can take it.
  const together =
    !modifies &&
    !queue_for &&
    !batch &&
    max_failures === undefined &&
    !others.some(({ verdict }) => verdict?.code === 'drained');
  return { hosts: [...ready, ...others], broadcast: together && ready.length > 1 ? broadcastRoute(target) : undefined };
}
