// Every controller, agent and NATS server, as its heartbeats show it.
import { iso } from '../broker/clock.ts';
import type { Table } from '../broker/mirror.ts';
import type { ComponentType } from '../catalog/endpoints/health.ts';
import type { Condition } from '../catalog/host-shapes.ts';
import { type Heartbeat, heartbeat } from '../jobs/membership.ts';
import type { Host, Roster } from './roster.ts';
import type { Base } from './services.ts';

export interface Sighting {
  type: ComponentType;
  id: string;
  hostname: string;
  /** Its last heartbeat, unless that was before this controller started. */
  beat: Heartbeat | undefined;
  lastSeen: number;
  silent: boolean;
  /** Set for an agent. */
  host?: Host;
}

/** What a component says of itself, and whether it has been heard from. */
export function conditionsOf(beat: Heartbeat | undefined, lastSeen: number, silent: boolean): Condition[] {
  const unreachable = {
    type: 'ComponentUnreachable',
    status: true,
    reason: `its last heartbeat came at ${iso(lastSeen)}`,
    last_transition_time: iso(lastSeen),
  };
  return [
    ...(beat?.conditions ?? []).filter(({ type }) => type !== unreachable.type),
    ...(silent ? [unreachable] : []),
  ];
}

export class Components {
  readonly #base: Base;
  readonly #roster: Roster;
  readonly #servers: [ComponentType, Table<Heartbeat>][];

  constructor(base: Base, roster: Roster) {
    this.#base = base;
    this.#roster = roster;
    this.#servers = (['controller', 'nats'] as const).map((type) => [
      type,
      base.mirrors.registry.table(type, heartbeat),
    ]);
  }

  all(): Sighting[] {
    const { clock, config } = this.#base;
    const roster = this.#roster;
    const servers = this.#servers.flatMap(([type, table]) =>
      [...table].flatMap(([id, { value: beat, time: lastSeen }]): Sighting[] => {
        const quiet = clock.now() - lastSeen;
        const silent = roster.settled && quiet > config.nats.registry.ttl;
        return silent && quiet > config.controller.forget_after
          ? []
          : [{ type, id, hostname: beat.hostname, beat, lastSeen, silent }];
      }),
    );
    const agents = roster.hosts.map((host): Sighting => {
      const { machine_id: id, hostname } = host;
      const beat = roster.heartbeats.get(id)?.value;
      return {
        type: 'agent',
        id,
        hostname,
        beat,
        lastSeen: roster.lastSeen(host),
        silent: roster.isSilent(host),
        host,
      };
    });
    return [...servers, ...agents];
  }
}
