// The known hosts, kept in memory by watches.
import { iso } from '../broker/clock.ts';
import type { Table } from '../broker/mirror.ts';
import { type Facts, facts, type TimelineEvent } from '../catalog/host-shapes.ts';
import { type Heartbeat, heartbeat, type Member, type Order } from '../jobs/membership.ts';
import type { Verdict } from '../jobs/records.ts';
import type { Addressable } from '../jobs/target.ts';
import type { Base } from './services.ts';

const TIMELINE_EVENTS = 30;
/** How long agents get to come back after the broker has. */
const REJOIN_MS = 15_000;
const ORDER_TIMEOUT_MS = 3000;

export interface Host extends Addressable {
  member: Member;
}

/** `drain.{machine id}` in the state bucket. It outlasts the host's place on the roster. */
export interface Drain {
  v: number;
  /** Its last running job has ended. */
  cordoned?: boolean;
}

export function withEvent(member: Member, time: number, event: string, message?: string): Member {
  const added: TimelineEvent = { timestamp: iso(time), event, message };
  return { ...member, timeline: [...member.timeline, added].slice(-TIMELINE_EVENTS) };
}

export class Roster {
  readonly members: Table<Member>;
  readonly drains: Table<Drain>;
  readonly heartbeats: Table<Heartbeat>;
  readonly facts: Table<Facts>;
  readonly #base: Base;
  #hosts: Host[] | undefined;

  constructor(base: Base) {
    const { mirrors } = base;
    this.#base = base;
    this.members = mirrors.state.table('member');
    this.drains = mirrors.state.table('drain');
    this.heartbeats = mirrors.registry.table('agent', heartbeat);
    this.facts = mirrors.facts.table('facts', facts);
    this.members.onChange((id, member) => {
      this.#hosts = undefined;
      if (member) return;
      this.heartbeats.delete(id);
      this.facts.delete(id);
    });
  }

  get hosts(): readonly Host[] {
    this.#hosts ??= [...this.members.keys()].flatMap((id) => this.host(id) ?? []);
    return this.#hosts;
  }

  /** Silence means nothing while the broker is away, or has only just come back. */
  get settled(): boolean {
    const { link, config } = this.#base;
    return Boolean(link.current) && link.age > Math.min(REJOIN_MS, config.nats.registry.ttl);
  }

  host(id: string): Host | undefined {
    const member = this.members.get(id)?.value;
    return member && { machine_id: id, hostname: member.hostname, labels: member.labels, member };
  }

  lastSeen({ machine_id, member }: Host): number {
    return Math.max(member.joined_at, member.down?.last_seen ?? 0, this.heartbeats.get(machine_id)?.time ?? 0);
  }

  /** Whether its heartbeats have stopped for longer than the registry keeps one. */
  isSilent(host: Host): boolean {
    const lastSeen = this.lastSeen(host);
    if (this.#base.clock.now() - lastSeen <= this.#base.config.nats.registry.ttl) return false;
    return this.settled || lastSeen === host.member.down?.last_seen;
  }

  isUp(host: Host): boolean {
    const beat = this.heartbeats.get(host.machine_id);
    return !(beat?.value.stopping && beat.time >= host.member.joined_at) && !this.isSilent(host);
  }

  /** Why the host cannot be given a job now, if it cannot. */
  obstacle(id: string): Verdict | undefined {
    const host = this.host(id);
    if (!host) return { code: 'unreachable', error: 'unreachable: the host is no longer on the roster' };
    if (this.drains.has(id)) return { code: 'drained', error: 'the host is drained' };
    return this.isUp(host)
      ? undefined
      : { code: 'unreachable', error: `unreachable: last seen at ${iso(this.lastSeen(host))}` };
  }

  /** Changes a host's record, and waits until this roster shows it. */
  async amend(id: string, change: (member: Member) => Member | undefined): Promise<void> {
    const revision = await this.#base.link
      .require()
      .state.update<Member>(`member.${id}`, (member) => member && change(member));
    await this.#base.mirrors.state.seen(revision);
  }

  note(id: string, event: string, message?: string): Promise<void> {
    return this.amend(id, (member) => withEvent(member, this.#base.clock.now(), event, message));
  }

  /** Whether that agent process answered. */
  order(id: string, { instance }: Pick<Member, 'instance'>, order: Order): Promise<boolean> {
    const { link, subjects } = this.#base;
    const { nc } = link.require().session;
    const options = { timeout: ORDER_TIMEOUT_MS, noMux: true, reply: subjects.answer(id, crypto.randomUUID()) };
    return nc.request(subjects.orders(id, instance), JSON.stringify(order), options).then(
      () => true,
      () => false,
    );
  }

  /** An agent that is in fact alive loses its consumer, and so joins again. */
  async remove({ machine_id, member }: Host): Promise<void> {
    const { link, layout, mirrors } = this.#base;
    const { state, session } = link.require();
    await state.delete(`member.${machine_id}`);
    await session.jsm.consumers.delete(layout.stream, member.consumer).catch(() => {});
    await mirrors.state.sync(session);
  }
}
