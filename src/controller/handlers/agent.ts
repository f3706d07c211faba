import { iso } from '../../broker/clock.ts';
import type { AgentView, agentEndpoints } from '../../catalog/endpoints/agent.ts';
import { FACT_KEYS } from '../../catalog/host-shapes.ts';
import { referenceValues } from '../../jobs/fact-references.ts';
import { byHostname } from '../../jobs/host-order.ts';
import { FORMAT } from '../../jobs/records.ts';
import { namesOf, parseTarget } from '../../jobs/target.ts';
import { fingerprintOf } from '../../pki/digest.ts';
import { didYouMean, listSome, quote } from '../../text/phrases.ts';
import type { Call, Handlers } from '../call.ts';
import { conditionsOf } from '../components.ts';
import { resolveFor } from '../jobs/placement.ts';
import { Refusal } from '../refusal.ts';
import type { Host } from '../roster.ts';
import type { Services } from '../services.ts';
import { enrolmentHandlers } from './enrolment.ts';

function viewOf({ roster, tracker }: Services, host: Host): AgentView {
  const { machine_id, hostname, labels, member } = host;
  const beat = roster.heartbeats.get(machine_id)?.value;
  const { custom = {}, ...facts } = roster.facts.get(machine_id)?.value ?? {};
  const lastSeen = roster.lastSeen(host);
  const draining = (): AgentView['state'] => (tracker.isBusy(machine_id) ? 'Draining' : 'Cordoned');
  return {
    machine_id,
    hostname,
    fingerprint: member.key && fingerprintOf(member.key),
    status: roster.isUp(host) ? 'Ready' : 'NotReady',
    state: roster.drains.has(machine_id) ? draining() : 'Ready',
    labels,
    version: member.version,
    registered_at: iso(member.registered_at),
    started_at: iso(member.started_at),
    last_seen: iso(lastSeen),
    ...beat?.host,
    ...facts,
    facts: custom,
    conditions: conditionsOf(beat, lastSeen, roster.isSilent(host)),
    timeline: member.timeline,
  };
}

function visible({ services, caller }: Call): Host[] {
  return services.roster.hosts.filter(caller.reaches);
}

function named(name: string, call: Call): Host {
  const hosts = visible(call);
  const [host, ...others] = hosts.filter((each) => namesOf(each).includes(name.toLowerCase()));
  call.entry.target = name;
  if (!host)
    throw new Refusal(
      404,
      `no known host is named ${quote(name)}${didYouMean(
        name,
        hosts.map(({ hostname }) => hostname),
        3,
      )}`,
    );
  if (!others.length) return host;
  const ids = [host, ...others].map(({ machine_id }) => machine_id);
  throw new Refusal(400, `${ids.length} hosts are named ${quote(name)}: use a machine id (${listSome(ids)})`);
}

export const agentHandlers: Handlers<typeof agentEndpoints> = {
  agent: {
    async list({ target }, call) {
      const { services, caller } = call;
      const hosts = target === undefined ? visible(call) : resolveFor(caller, services.roster, parseTarget(target));
      return { agents: hosts.toSorted(byHostname).map((host) => viewOf(services, host)), total: hosts.length };
    },
    get: async ({ hostname }, call) => viewOf(call.services, named(hostname, call)),
    async drain({ hostname }, call) {
      const { roster, link } = call.services;
      const { machine_id } = named(hostname, call);
      if (roster.drains.has(machine_id)) return { message: `${hostname} is already drained` };
      await link.require().state.put(`drain.${machine_id}`, { v: FORMAT });
      await roster.note(machine_id, 'drain', `by ${call.caller.subject}`);
      return { message: `${hostname} is given no more jobs` };
    },
    async undrain({ hostname }, call) {
      const { roster, link } = call.services;
      const { machine_id } = named(hostname, call);
      if (!roster.drains.has(machine_id)) return { message: `${hostname} is not drained` };
      await link.require().state.delete(`drain.${machine_id}`);
      await roster.note(machine_id, 'undrain', `by ${call.caller.subject}`);
      return { message: `${hostname} is given jobs again` };
    },
    async forget({ hostname }, call) {
      const { roster, link } = call.services;
      const host = named(hostname, call);
      if (await roster.order(host.machine_id, host.member, { order: 'ping' })) {
        throw new Refusal(409, `the agent on ${hostname} is running, and would join again: stop it first`);
      }
      if (roster.drains.has(host.machine_id)) await link.require().state.delete(`drain.${host.machine_id}`);
      await roster.remove(host);
      return { message: `${hostname} is forgotten` };
    },
    ...enrolmentHandlers,
  },
  facts: {
    async keys(_, call) {
      const { facts } = call.services.roster;
      const custom = new Set(
        visible(call).flatMap(({ machine_id }) => [...referenceValues('', facts.get(machine_id)?.value ?? {}).keys()]),
      );
      const builtIn = Object.entries(FACT_KEYS).map(([key, { description }]) => ({ key, description, builtin: true }));
      const own = [...custom].filter((key) => key.startsWith('custom.')).sort();
      return {
        keys: [...builtIn, ...own.map((key) => ({ key, description: 'From agent.facts.custom', builtin: false }))],
      };
    },
  },
};
