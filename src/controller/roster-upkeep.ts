// Records what time does to the roster: hosts fall silent, come back, finish draining and are forgotten.
import { mapLimited } from '../async/timing.ts';
import { iso } from '../broker/clock.ts';
import { FORMAT } from '../jobs/records.ts';
import { type Host, withEvent } from './roster.ts';
import type { Services } from './services.ts';

type Chore = () => Promise<void>;

/** Every controller does this, so each write is conditional on what it found. */
function choreOf({ roster, tracker, clock, config, link, log }: Services, host: Host): Chore | undefined {
  const { machine_id: id, hostname, member } = host;
  const now = clock.now();
  const last_seen = roster.lastSeen(host);
  const drain = roster.drains.get(id);
  if (drain && !drain.value.cordoned && !tracker.isBusy(id)) {
    return async () => {
      const won = await link.require().state.swap(`drain.${id}`, { v: FORMAT, cordoned: true }, drain.revision);
      if (won) await roster.note(id, 'cordoned', 'no job is running');
    };
  }
  if (!member.down) {
    if (!roster.isSilent(host)) return undefined;
    const down = { last_seen, noticed_at: now };
    return () =>
      roster.amend(id, (stored) =>
        stored.down || stored.joined_at > last_seen
          ? undefined
          : withEvent({ ...stored, down }, now, 'unreachable', `last seen at ${iso(last_seen)}`),
      );
  }
  if (last_seen > member.down.last_seen) {
    return () => roster.amend(id, ({ down, ...stored }) => down && withEvent(stored, now, 'reachable'));
  }
  // Its last heartbeat may have gone unseen while no controller ran, so the time counts from when it was missed.
  if (now - member.down.noticed_at + config.nats.registry.ttl < config.controller.forget_after) return undefined;
  return async () => {
    await roster.remove(host);
    log.info({ hostname, machine_id: id }, 'forgot a silent host');
  };
}

export async function keepRoster(services: Services): Promise<void> {
  const chores = services.roster.hosts.flatMap((host) => choreOf(services, host) ?? []);
  await mapLimited(chores, 16, (chore) => chore());
}
