// Reports conditions as they fire and resolve. Of several controllers, the one that records a change reports it.
import { Slots } from '../../async/slots.ts';
import { mapLimited } from '../../async/timing.ts';
import { iso } from '../../broker/clock.ts';
import type { Table } from '../../broker/mirror.ts';
import { FORMAT } from '../../jobs/records.ts';
import { messageOf } from '../../text/phrases.ts';
import { conditionsOf } from '../components.ts';
import type { Services } from '../services.ts';
import { type Notice, type Notifier, notifierOf } from './notifiers.ts';

const DELIVERIES_AT_ONCE = 8;

/** `alert.{component}.{id}.{condition}` in the state bucket: the last notice about it. */
type Alert = Notice & { v: number };

export class Alerts {
  readonly #services: Services;
  readonly #reported: Table<Alert>;
  readonly #notify: Notifier;
  readonly #slots = new Slots(DELIVERIES_AT_ONCE);
  /** A condition's notices are delivered in order. */
  readonly #sending = new Map<string, Promise<void>>();

  constructor(services: Services) {
    const { config, log, stopping, mirrors } = services;
    this.#services = services;
    this.#reported = mirrors.state.table('alert');
    this.#notify = notifierOf(config, log, stopping);
  }

  async review(): Promise<void> {
    const { components, roster, clock, config, link } = this.#services;
    if (!roster.settled) return;
    const timestamp = iso(clock.now());
    const sightings = new Map(components.all().map((sighting) => [`${sighting.type}.${sighting.id}`, sighting]));
    const due = new Map<string, Notice>();
    const holding = new Set<string>();
    const { renotify_interval: again } = config.controller.notifications;
    for (const [whose, { type: component, id, hostname, beat, lastSeen, silent }] of sightings) {
      const conditions = conditionsOf(beat, lastSeen, silent);
      for (const { type: condition, status, reason, last_transition_time: since } of conditions) {
        const key = `${whose}.${condition}`;
        if (!status) continue;
        holding.add(key);
        const last = this.#reported.get(key);
        if (last?.value.event === 'fired' && !(again && clock.now() - last.time >= again)) continue;
        due.set(key, { event: 'fired', condition, component, id, hostname, reason, since, timestamp });
      }
    }
    for (const [key, { value, time }] of this.#reported) {
      const { v: _, ...last } = value;
      const sighting = sightings.get(`${last.component}.${last.id}`);
      // A server's heartbeat may only have expired, where the roster says for certain that a host is gone.
      const gone = !sighting && (last.component === 'agent' || clock.now() - time > config.controller.forget_after);
      // Nothing is known of a silent component's other conditions, so they stand.
      if (holding.has(key) || !(gone || sighting?.silent === false)) continue;
      if (last.event === 'fired') {
        const said = sighting?.beat?.conditions.find(({ type }) => type === last.condition)?.reason;
        const usual = last.condition === 'ComponentUnreachable' ? 'its heartbeats arrive' : 'it is no longer checked';
        due.set(key, {
          ...last,
          event: 'resolved',
          reason: gone ? 'it is no longer on the roster' : (said ?? usual),
          timestamp,
        });
      } else if (gone) {
        await link.require().state.delete(`alert.${key}`);
      }
    }
    await mapLimited([...due], 16, ([key, notice]) => this.#report(key, notice));
  }

  async #report(key: string, notice: Notice): Promise<void> {
    const { link, mirrors, monitor, log } = this.#services;
    const seen = this.#reported.get(key)?.value.timestamp;
    const record = (stored?: Alert): Alert | undefined =>
      stored?.timestamp === seen ? { v: FORMAT, ...notice } : undefined;
    const revision = await link.require().state.update(`alert.${key}`, record);
    if (!revision) return;
    const sending = (this.#sending.get(key) ?? Promise.resolve())
      .then(() => this.#slots.hold(() => this.#notify(notice)))
      .then(
        () => monitor.set('notifier', { status: 'ok' }),
        (error: unknown) => {
          monitor.set('notifier', { status: 'error', error: messageOf(error) });
          log.error({ error, ...notice }, 'a notice was not delivered');
        },
      )
      .finally(() => this.#sending.get(key) === sending && this.#sending.delete(key));
    this.#sending.set(key, sending);
    await mirrors.state.seen(revision);
  }
}
