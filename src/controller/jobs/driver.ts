// Brings one job to its end: releases it to hosts, and decides for those that do not answer.
// Any number of controllers may drive a job at once. Each decision is an atomic create, and each announcement may repeat.
import { setMaxListeners } from 'node:events';
import { iso } from '../../broker/clock.ts';
import { operationsByName } from '../../catalog/operations.ts';
import { batchSize, failuresAllowed, reportOf } from '../../jobs/progress.ts';
import {
  type Claim,
  FORMAT,
  failure,
  outcomeOf,
  type RecordKind,
  responseKey,
  type Verdict,
} from '../../jobs/records.ts';
import { hostRoute } from '../../jobs/target.ts';
import { formatDuration, parseDuration } from '../../text/duration.ts';
import { plural } from '../../text/phrases.ts';
import type { Host, Roster } from '../roster.ts';
import type { Base } from '../services.ts';
import { type Announcement, announce } from './announce.ts';
import { isOver, type Run, type RunHost } from './run.ts';

const CHECK_MS = 1000;
/** How long a candidate of `_any` has before the next is tried. */
const MOVE_MS = 3000;
/** How long after its time limit a host may still report. */
const REPORT_MS = 20_000;

export class Driver {
  readonly run: Run;
  readonly #base: Base;
  readonly #roster: Roster;
  /** Hosts that have been released and are not over, each with the time by which it must start. */
  readonly #released = new Map<RunHost, number>();
  readonly #decided = new Set<string>();
  /** When a host whose heartbeat was overdue last answered a ping. */
  readonly #answered = new Map<string, number>();
  readonly #halt = new AbortController();
  readonly #queue: RunHost[];
  readonly #queuedUntil: number;
  #next = 0;
  #failures = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(base: Base, roster: Roster, run: Run) {
    this.run = run;
    this.#base = base;
    this.#roster = roster;
    this.#queue = run.all.filter(({ host }) => !host.verdict);
    this.#queuedUntil = run.job.created_at + (parseDuration(run.job.options.queue_for ?? '0') ?? 0);
    setMaxListeners(0, this.#halt.signal);
  }

  /** `fresh` is for the controller that has just stored the job. */
  start(fresh: boolean): void {
    const { run } = this;
    const { broadcast, created_at, wait_ms } = run.job;
    if (run.over) return;
    this.#failures = this.#queue.filter((each) => reportOf(each)?.status === 'failed').length;
    run.onChange((each) => {
      if (!isOver(each)) return;
      this.#released.delete(each);
      if (reportOf(each)?.status === 'failed') this.#failures++;
      this.#release();
    });
    if (fresh && broadcast) {
      for (const each of this.#queue.splice(0)) this.#released.set(each, created_at + wait_ms);
      this.#announce({ route: broadcast, occasion: 'all', expiresAt: created_at + wait_ms });
    }
    this.#release();
    this.#schedule(Math.min(CHECK_MS, wait_ms));
  }

  stop(): void {
    clearTimeout(this.#timer);
    // The reason is given because making the default one, with its stack, costs more than the rest of a small job.
    this.#halt.abort('over');
  }

  /** The host has a new consumer, which holds nothing. */
  rejoined(machineId: string): void {
    const each = this.run.host(machineId);
    if (each && this.#released.has(each)) this.#tell(each);
  }

  /** Also ends what is running, on hosts that can be reached. */
  check(): void {
    const { run } = this;
    if (run.over || this.#halt.signal.aborted) return;
    const now = this.#base.clock.now();
    let wait = CHECK_MS;
    this.#release();
    for (const [each, deadline] of this.#base.link.current ? this.#released : []) {
      if (each.assembling) continue;
      if (each.claim) this.#checkStarted(each, each.claim, now);
      else this.#checkWaiting(each, deadline, now);
      if (deadline > now) wait = Math.min(wait, deadline - now);
    }
    this.#schedule(wait);
  }

  decide(each: RunHost, verdict: Verdict): void {
    this.#write(each, 'claim', { v: FORMAT, at: this.#base.clock.now(), verdict } satisfies Claim);
  }

  #schedule(ms: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.check(), ms + 1);
  }

  /** Why no further host may start. */
  #stoppage(): Verdict | undefined {
    if (this.run.cancelled) return { code: 'cancelled', error: 'cancelled before it started' };
    if (this.#failures <= failuresAllowed(this.run.job)) return undefined;
    return { code: 'stopped', error: `not started: the rollout stopped after ${plural(this.#failures, 'failure')}` };
  }

  #release(): void {
    const { job, hosts } = this.run;
    if (job.pick_one && hosts.every(isOver)) return;
    const stoppage = this.#stoppage();
    if (job.pick_one && !stoppage && this.#awaitsCandidate()) return;
    const room = job.pick_one ? 1 : stoppage ? Number.POSITIVE_INFINITY : batchSize(job);
    const already = this.#next;
    while (this.#next < this.#queue.length && this.#released.size < room) {
      const each = this.#queue[this.#next++] as RunHost;
      if (isOver(each)) continue;
      this.#released.set(each, this.#deadline());
      const verdict = each.claim ? undefined : (stoppage ?? this.#obstacle(each));
      if (verdict) this.decide(each, verdict);
      else this.#tell(each);
    }
    if (stoppage && !this.#decided.has('stoppage') && already) {
      this.#decided.add('stoppage');
      for (const each of this.#released.keys()) if (!each.claim) this.decide(each, stoppage);
    }
  }

  /** There is no way back to a candidate that was passed over, so a queued job passes over none until one can take it. */
  #awaitsCandidate(): boolean {
    if (this.#base.clock.now() >= this.#queuedUntil) return false;
    const left = this.#queue.slice(this.#next).filter((each) => !isOver(each));
    return (
      left.every((each) => !each.claim && this.#roster.obstacle(each.host.machine_id)) &&
      left.some((each) => this.#isDown(each))
    );
  }

  /** It cannot be reached, but is still known and may return. */
  #isDown({ host: { machine_id } }: RunHost): boolean {
    return this.#roster.members.has(machine_id) && this.#roster.obstacle(machine_id)?.code === 'unreachable';
  }

  /** In a rollout each host's wait starts at its release. */
  #deadline(): number {
    const { job } = this.run;
    const now = this.#base.clock.now();
    const deadline = Math.max(
      this.#queuedUntil,
      (job.options.batch && !job.pick_one ? now : job.created_at) + job.wait_ms,
    );
    return job.pick_one && this.#next < this.#queue.length ? Math.min(deadline, now + MOVE_MS) : deadline;
  }

  #obstacle(each: RunHost): Verdict | undefined {
    const obstacle = this.#roster.obstacle(each.host.machine_id);
    if (obstacle && this.run.job.pick_one && each !== this.#queue.at(-1)) return { ...obstacle, code: 'moved' };
    const { queue_for } = this.run.job.options;
    if (!obstacle || !queue_for || !this.#isDown(each)) return obstacle;
    if (this.#base.clock.now() < this.#queuedUntil) return undefined;
    return { ...obstacle, error: `${obstacle.error}; it did not return within ${queue_for}, and will not run the job` };
  }

  #checkWaiting(each: RunHost, deadline: number, now: number): void {
    const { job } = this.run;
    // An agent that is being restarted may be back in time, so only the deadline ends the wait for it.
    const verdict = this.#stoppage() ?? (now < deadline && this.#isDown(each) ? undefined : this.#obstacle(each));
    if (verdict) this.decide(each, verdict);
    else if (now < deadline) return;
    else if (
      job.pick_one &&
      each !== this.#queue.at(-1) &&
      now < Math.max(this.#queuedUntil, job.created_at + job.wait_ms)
    ) {
      this.decide(each, { code: 'moved', error: 'it did not take the job, which moved to another host' });
    } else {
      const allowed = formatDuration(Math.max(job.wait_ms, this.#queuedUntil - job.created_at));
      this.decide(each, {
        code: 'timeout',
        error: `timed out: the host did not start the job within ${allowed}, and will not run it`,
      });
    }
  }

  #checkStarted(each: RunHost, claim: Claim, now: number): void {
    const { job, cancelled } = this.run;
    const roster = this.#roster;
    const host = roster.host(each.host.machine_id);
    if (cancelled && host) void roster.order(host.machine_id, host.member, { order: 'cancel', job_id: job.id });
    const isSilent = host && this.#isSilent(host, now);
    if (!roster.settled) return;
    const definition = operationsByName.get(job.operation);
    const mayDisconnect = job.modifies && definition?.kind === 'change' && definition.disconnects;
    let reason: string;
    if (!host) reason = 'was taken off the roster';
    else if (now > claim.at + job.time_limit_ms + REPORT_MS)
      reason = `did not report within its time limit of ${formatDuration(job.time_limit_ms)}`;
    else if (!mayDisconnect && isSilent) reason = `fell silent (last seen at ${iso(roster.lastSeen(host))})`;
    else return;
    this.#write(
      each,
      'result',
      outcomeOf(failure(`interrupted, outcome unknown: the host started the job, then ${reason}`, 'unknown'), now),
    );
  }

  /** No heartbeat can be stored while a cluster elects its leaders, but an agent that is at work still answers a ping. */
  #isSilent(host: Host, now: number): boolean {
    const { machine_id: id, member } = host;
    const { ttl } = this.#base.config.nats.registry;
    const quiet = now - Math.max(this.#roster.lastSeen(host), this.#answered.get(id) ?? 0);
    if (quiet > ttl / 2)
      void this.#roster.order(id, member, { order: 'ping' }).then((heard) => heard && this.#answered.set(id, now));
    return quiet > ttl && this.#roster.isSilent(host);
  }

  #tell({ host, claim }: RunHost): void {
    const { job } = this.run;
    const joinedAt = this.#roster.members.get(host.machine_id)?.value.joined_at;
    const deadline = this.#released.get(this.run.host(host.machine_id) as RunHost) ?? 0;
    this.#announce({
      route: hostRoute(host.machine_id),
      occasion: `${joinedAt}${claim ? '-resume' : ''}`,
      expiresAt: claim ? claim.at + job.time_limit_ms + REPORT_MS : deadline,
      resume: claim && true,
    });
  }

  #announce(to: Announcement): void {
    announce(this.#base, this.run.job, to, this.#halt.signal).catch(() => {});
  }

  /** The watch brings the record that wins, unless that is an old one which a failing cluster left out of the run. */
  #write(each: RunHost, kind: RecordKind, record: object): void {
    const { link, clock } = this.#base;
    const key = responseKey(this.run.job.id, each.host.machine_id, kind);
    if (this.#decided.has(key)) return;
    this.#decided.add(key);
    link
      .persist(async ({ responses }) => {
        const standing = (await responses.create(key, record)) ? undefined : await responses.get(key);
        if (standing) this.run.record(each, kind, standing.value, clock.now());
      }, this.#halt.signal)
      .catch(() => {});
  }
}
