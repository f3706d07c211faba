// Which keys belong to which hosts.
import { z } from 'zod';
import type { Table } from '../../broker/mirror.ts';
import { type EnrolRequest, enrolRequest, type Standing, standing } from '../../jobs/membership.ts';
import { FORMAT } from '../../jobs/records.ts';
import { namesOf } from '../../jobs/target.ts';
import { fingerprintOf } from '../../pki/digest.ts';
import { Refusal } from '../refusal.ts';
import type { Base } from '../services.ts';

/** Anyone who reaches the broker may ask, so the list must not grow without end. */
const MOST_PENDING = 1000;

/** `key.{public key}` in the enrollment bucket. */
const record = enrolRequest.extend({ standing, requested_at: z.number(), decided_by: z.string().optional() });

export type Enrolment = z.output<typeof record> & { key: string };

export function describeKey({ key, hostname, machine_id }: Enrolment): string {
  return `${fingerprintOf(key)} (${hostname}, machine id ${machine_id})`;
}

export class Enrolments {
  readonly table: Table<z.output<typeof record>>;
  readonly #base: Base;
  /** Accepted without asking: the agent that runs in this process. */
  readonly #ownKey: string | undefined;
  /** Keys by hostname and by machine id, in lower case. */
  readonly #byName = new Map<string, Set<string>>();
  #pending = 0;

  constructor(base: Base, ownKey: string | undefined) {
    this.#base = base;
    this.#ownKey = ownKey;
    this.table = base.mirrors.enrollment.table('key', record);
    this.table.onChange((key, now, before) => {
      this.#pending += Number(now?.standing === 'pending') - Number(before?.standing === 'pending');
      for (const name of before ? namesOf(before) : []) {
        if (this.#byName.get(name)?.delete(key) && !this.#byName.get(name)?.size) this.#byName.delete(name);
      }
      for (const name of now ? namesOf(now) : [])
        this.#byName.set(name, (this.#byName.get(name) ?? new Set()).add(key));
    });
  }

  get(key: string): Enrolment | undefined {
    const found = this.table.get(key)?.value;
    return found && { ...found, key };
  }

  pending(): Enrolment[] {
    return [...this.table].flatMap(([key, { value }]) => (value.standing === 'pending' ? [{ ...value, key }] : []));
  }

  /** Those with that hostname or machine id. */
  named(name: string, ...standings: Standing[]): Enrolment[] {
    const keys = [...(this.#byName.get(name.toLowerCase()) ?? [])];
    return keys.flatMap((key) => this.get(key) ?? []).filter((each) => standings.includes(each.standing));
  }

  /** Other keys that a target could take for the same host. */
  rivals(own: Pick<Enrolment, 'key' | 'hostname' | 'machine_id'>, ...standings: Standing[]): Enrolment[] {
    const found = namesOf(own).flatMap((name) => this.named(name, ...standings));
    return [...new Map(found.map((each) => [each.key, each])).values()].filter(({ key }) => key !== own.key);
  }

  /** Notes a key's first request. A later one changes nothing, so what the operator saw is what is accepted. */
  async ask(key: string, request: EnrolRequest): Promise<Enrolment> {
    const { config, clock, log } = this.#base;
    if (!this.get(key)) {
      if (this.#pending >= MOST_PENDING && key !== this.#ownKey)
        throw new Error(`${MOST_PENDING} hosts are waiting already`);
      await this.#change(key, (stored) =>
        stored ? undefined : { ...request, v: FORMAT, standing: 'pending', requested_at: clock.now() },
      );
      log.info({ hostname: request.hostname, fingerprint: fingerprintOf(key) }, 'a host asks to join');
    }
    const asked = this.get(key) as Enrolment;
    const welcome = asked.standing === 'pending' && (config.controller.pki.auto_accept || key === this.#ownKey);
    if (
      welcome &&
      !this.rivals(asked, 'accepted', ...(key === this.#ownKey ? [] : (['revoked', 'rejected'] as const))).length
    ) {
      await this.accept(asked, 'the controller');
    }
    return this.get(key) as Enrolment;
  }

  async accept(asked: Enrolment, by: string): Promise<void> {
    const refuse = (rival: Enrolment): Refusal =>
      new Refusal(
        409,
        `${describeKey(asked)} conflicts with the enrolled ${describeKey(rival)}: revoke that one first`,
      );
    const [rival] = this.rivals(asked, 'accepted');
    if (rival) throw refuse(rival);
    if (!(await this.decide(asked, 'accepted', by))) return;
    // Of two that were accepted at the same moment, the later steps back.
    const revisionOf = ({ key }: Enrolment): number => this.table.get(key)?.revision ?? 0;
    const earlier = this.rivals(asked, 'accepted').find((other) => revisionOf(other) < revisionOf(asked));
    if (!earlier) return;
    await this.decide({ ...asked, standing: 'accepted' }, asked.standing, by);
    throw refuse(earlier);
  }

  /** False when someone else has decided meanwhile. */
  decide({ key, standing: was }: Enrolment, now: Standing, decided_by: string): Promise<boolean> {
    return this.#change(key, (stored) =>
      stored?.standing === was ? { ...stored, standing: now, decided_by } : undefined,
    );
  }

  /** Throws unless the key may join as that host. A host may take a new name, but not another's. */
  async admit(key: string | undefined, machine_id: string, hostname: string): Promise<void> {
    if (!key)
      throw new Error('this controller enrols its agents: start this one with --join, or set agent.pki.enabled');
    const own = this.get(key);
    if (own?.standing !== 'accepted') throw new Error(`this host's key is ${own?.standing ?? 'not enrolled'}`);
    if (own.machine_id !== machine_id)
      throw new Error(`this host's key is enrolled for the machine id ${own.machine_id}`);
    if (own.hostname === hostname) return;
    if (this.rivals({ ...own, hostname }, 'accepted').length)
      throw new Error(`another enrolled host is named ${hostname}`);
    await this.#change(key, (stored) => stored && { ...stored, hostname });
  }

  /** A host that is still waiting asks again. */
  async dropStale(): Promise<void> {
    const { clock, config, link } = this.#base;
    for (const { key, requested_at } of this.#pending ? this.pending() : []) {
      if (clock.now() - requested_at > config.controller.forget_after)
        await link.require().enrollment.delete(`key.${key}`);
    }
  }

  async #change(
    key: string,
    change: (stored?: z.output<typeof record>) => z.output<typeof record> | undefined,
  ): Promise<boolean> {
    const { link, mirrors } = this.#base;
    const { enrollment, session } = link.require();
    const revision = await enrollment.update(`key.${key}`, change);
    await (revision ? mirrors.enrollment.seen(revision) : mirrors.enrollment.sync(session));
    return Boolean(revision);
  }
}
