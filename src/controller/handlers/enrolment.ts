import { mapLimited } from '../../async/timing.ts';
import { iso } from '../../broker/clock.ts';
import type { ResultOf } from '../../catalog/definition.ts';
import type { agentEndpoints } from '../../catalog/endpoints/agent.ts';
import type { controllerEndpoints } from '../../catalog/endpoints/controller.ts';
import { byHostname } from '../../jobs/host-order.ts';
import type { Standing } from '../../jobs/membership.ts';
import { fingerprintOf } from '../../pki/digest.ts';
import { apiPinOf, joinStringOf } from '../../pki/invitation.ts';
import { type KeyChain, newest } from '../../pki/key-chain.ts';
import { didYouMean, listSome, quote } from '../../text/phrases.ts';
import { demandUnlimited } from '../access.ts';
import type { Call, Handlers } from '../call.ts';
import { Refusal } from '../refusal.ts';
import { cutConnections } from '../trust/connections.ts';
import { describeKey, type Enrolment } from '../trust/enrolments.ts';
import type { Trust } from '../trust/trust.ts';

type Which = { hostname: string; fingerprint?: string };
type Verbs = 'pending' | 'accept' | 'reject' | 'revoke';

function trustOf({ services }: Call): Trust {
  if (!services.trust) throw new Refusal(409, 'PKI is off: start with --advertise, or set controller.pki.enabled');
  services.link.require();
  return services.trust;
}

/** The one key that is meant: in the first of these standings in which there is any. */
function keyOf({ hostname, fingerprint }: Which, call: Call, ...standings: Standing[]): Enrolment {
  // A host chooses its own name and labels, so a limited token could let in any host by this.
  demandUnlimited(call.caller, "decide on hosts' keys");
  const { enrolments } = trustOf(call);
  call.entry.target = hostname;
  const meant = ({ key }: Enrolment): boolean => fingerprint === undefined || fingerprintOf(key) === fingerprint.trim();
  for (const standing of standings) {
    const [only, ...others] = enrolments.named(hostname, standing).filter(meant);
    if (only && (!others.length || standing === 'revoked')) return only;
    if (only) {
      const keys = listSome([only, ...others].map(describeKey));
      throw new Refusal(409, `several keys claim to be ${quote(hostname)}: choose one by its fingerprint, of ${keys}`);
    }
  }
  const wrong = enrolments.named(hostname, ...standings).map(({ key }) => fingerprintOf(key));
  if (wrong.length)
    throw new Refusal(409, `the key of ${quote(hostname)} is ${listSome(wrong)}, not ${quote(fingerprint ?? '')}`);
  const names = [...enrolments.table.values()].filter(({ value }) => value.standing === standings[0]);
  const hint = didYouMean(
    hostname,
    names.map(({ value }) => value.hostname),
    3,
  );
  throw new Refusal(
    404,
    `no ${standings[0] === 'accepted' ? 'enrolled' : 'pending'} host is named ${quote(hostname)}${hint}`,
  );
}

function brief({ machine_id, hostname, key }: Enrolment): {
  machine_id: string;
  hostname: string;
  fingerprint: string;
} {
  return { machine_id, hostname, fingerprint: fingerprintOf(key) };
}

export const enrolmentHandlers: Pick<Handlers<typeof agentEndpoints>['agent'], Verbs> = {
  async pending(_, { services: { trust }, caller }) {
    const waiting = caller.target === undefined ? (trust?.enrolments.pending() ?? []) : [];
    const agents = waiting.sort(byHostname).map((each) => ({
      ...brief(each),
      requested_at: iso(each.requested_at),
      conflicts: (trust?.enrolments.rivals(each, 'accepted', 'pending') ?? []).slice(0, 10).map(brief),
    }));
    return { agents, total: agents.length };
  },
  async accept(which, call) {
    // One that was turned down is taken only when it is named exactly.
    const asked = keyOf(which, call, 'pending', 'accepted', ...(which.fingerprint ? (['rejected'] as const) : []));
    if (asked.standing === 'accepted') return { message: `${describeKey(asked)} is already enrolled` };
    await trustOf(call).enrolments.accept(asked, call.caller.subject);
    const now = trustOf(call).enrolments.get(asked.key)?.standing;
    if (now !== 'accepted') throw new Refusal(409, `${describeKey(asked)} was ${now ?? 'dropped'} meanwhile`);
    return { message: `accepted ${describeKey(asked)}` };
  },
  async reject(which, call) {
    const asked = keyOf(which, call, 'pending', 'rejected');
    if (!(await trustOf(call).enrolments.decide(asked, 'rejected', call.caller.subject))) {
      throw new Refusal(409, `someone else has just decided on ${describeKey(asked)}`);
    }
    return { message: `rejected ${describeKey(asked)}` };
  },
  async revoke(which, call) {
    const { roster, link } = call.services;
    const enrolled = keyOf(which, call, 'accepted', 'revoked');
    const { enrolments } = trustOf(call);
    await enrolments.decide(enrolled, 'revoked', call.caller.subject);
    const cut = await cutConnections(link.require().session, enrolled.key);
    const host = roster.host(enrolled.machine_id);
    if (host && !enrolments.named(enrolled.machine_id, 'accepted').length) await roster.remove(host);
    const rest =
      cut && !host?.member.has_login
        ? 'and cut its connection'
        : "but it has a login of the broker's too: withdraw that there";
    return { message: `revoked ${describeKey(enrolled)}, ${rest}` };
  },
};

function viewOf(chain: KeyChain): ResultOf<typeof controllerEndpoints.controller.key> {
  const [{ key, since, previous_until }, previous] = [newest(chain), chain.at(-2)];
  return {
    fingerprint: fingerprintOf(key),
    created_at: iso(since),
    ...(previous && { previous_fingerprint: fingerprintOf(previous.key), previous_until: iso(previous_until) }),
  };
}

export const controllerHandlers: Handlers<typeof controllerEndpoints> = {
  controller: {
    key: async (_, call) => viewOf(trustOf(call).signer.chain),
    async rotateKey(_, call) {
      demandUnlimited(call.caller, "rotate the controller's key");
      const { link, clock, config, roster } = call.services;
      const { signer } = trustOf(call);
      await signer.rotate(link.require().enrollment, clock.now(), config.controller.pki.rotation_grace_period);
      // An agent that misses this hears of the key when it joins, or with the first job that it signs.
      const up = roster.hosts.filter((host) => roster.isUp(host));
      await mapLimited(up, 256, ({ machine_id, member }) => roster.order(machine_id, member, { order: 'keys' }));
      return viewOf(signer.chain);
    },
    async joinString(_, { services: { config } }) {
      if (!config.advertise)
        throw new Refusal(409, 'this controller has no name for other machines: start it with --advertise');
      return { join: joinStringOf(config, config.advertise), ca: apiPinOf(config) };
    },
  },
};
