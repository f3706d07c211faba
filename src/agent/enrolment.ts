// An agent's own key, how it gets accepted, and the controller's keys that it has pinned.
import type { JsMsg } from '@nats-io/jetstream';
import type { NatsConnection, NodeConnectionOptions } from '@nats-io/transport-node';
import { z } from 'zod';
import { pause } from '../async/timing.ts';
import { AGENT_API, inboxOf } from '../broker/confinement.ts';
import type { Subjects } from '../broker/layout.ts';
import { type Dialing, dial } from '../broker/link.ts';
import type { Config } from '../config/schema.ts';
import { ensurePrivate, writePrivate } from '../config/state-files.ts';
import type { EnrolReply, EnrolRequest, Standing } from '../jobs/membership.ts';
import { FORMAT } from '../jobs/records.ts';
import { routesOf } from '../jobs/target.ts';
import { fingerprintOf } from '../pki/digest.ts';
import { accepts, extended, type KeyChain, keyChain, newest } from '../pki/key-chain.ts';
import { agentKeyPath, readKeyFile } from '../pki/key-files.ts';
import { KeyPair, newSeed } from '../pki/keys.ts';
import { signerOf } from '../pki/signed-message.ts';
import type { Logger } from '../telemetry/log.ts';
import type { Identity } from './identity.ts';
import { ask } from './joining.ts';

const ASK_AGAIN_MS = 1000;
const pins = z.object({ v: z.int(), chain: keyChain });

export function agentKey(config: Config, machineId: string): KeyPair {
  const path = agentKeyPath(config, machineId, 'agent.key');
  return new KeyPair(ensurePrivate(path, newSeed), path);
}

export function pinnedKeys(config: Config, machineId: string): KeyChain | undefined {
  return readKeyFile(agentKeyPath(config, machineId, 'controller.json'), pins)?.chain;
}

export class Enrolment {
  readonly key: KeyPair;
  /** Why it is not enrolled, while it waits. */
  problem = '';
  /** Whether it is worth trying to join without asking first. */
  accepted: boolean;
  readonly #config: Config;
  readonly #identity: Identity;
  readonly #subjects: Subjects;
  readonly #log: Logger;
  #pinned: KeyChain | undefined;

  constructor(config: Config, identity: Identity, subjects: Subjects, log: Logger) {
    this.#config = config;
    this.#identity = identity;
    this.#subjects = subjects;
    this.#log = log;
    this.key = agentKey(config, identity.machineId);
    this.#pinned = pinnedKeys(config, identity.machineId);
    this.accepted = Boolean(this.#pinned);
  }

  get credentials(): Dialing {
    const { nkey, publicKey } = this.key;
    const authenticator = (nonce = ''): { nkey: string; sig: string } => {
      // A broker must not get a message of its own choosing signed by calling it a challenge.
      if (!/^[\w-]+$/.test(nonce))
        throw new Error('the broker does not take keys: is controller.pki.enabled set there?');
      return { nkey, sig: this.key.sign(nonce) };
    };
    return { authenticator, inboxPrefix: inboxOf(publicKey), apiPrefix: AGENT_API };
  }

  /** Has a connection of its own, since the broker fixes a connection's rights when it is made. */
  async untilAccepted(options: NodeConnectionOptions, signal: AbortSignal): Promise<void> {
    if (this.accepted) return;
    const nc = await dial(options);
    const close = (): Promise<void> => nc.close();
    signal.addEventListener('abort', close);
    try {
      for (let standing = await this.ask(nc); standing !== 'accepted'; standing = await this.ask(nc)) {
        const problem = this.#explain(standing);
        if (problem !== this.problem) this.#log.warn({ fingerprint: fingerprintOf(this.key.publicKey) }, problem);
        this.problem = problem;
        await pause(standing === 'pending' ? ASK_AGAIN_MS : 5 * ASK_AGAIN_MS, signal);
      }
      this.accepted = true;
      this.problem = '';
    } finally {
      signal.removeEventListener('abort', close);
      await close();
    }
  }

  /** The answer also brings the controller's keys. */
  async ask(nc: NatsConnection): Promise<Standing> {
    const { machineId: machine_id, hostname } = this.#identity;
    const request: EnrolRequest = { v: FORMAT, machine_id, hostname };
    const reply = await ask<EnrolReply>(nc, this.#subjects.enrol(this.key.publicKey), request, this.key);
    if ('refusal' in reply) throw new Error(reply.error);
    if (reply.machine_id !== machine_id) {
      throw new Error(`${this.#path('agent.key')} is the key of machine ${reply.machine_id}: delete it to ask anew`);
    }
    if (reply.standing === 'accepted') this.follow(reply.keys);
    return reply.standing;
  }

  /** Pins the first key that it is told of, and after that only those that a pinned one vouches for. */
  follow(told: unknown): void {
    const { data: offered } = keyChain.safeParse(told);
    if (!offered) throw new Error('the controller does not sign its jobs: set controller.pki.enabled there');
    const chain = this.#pinned ? extended(this.#pinned, offered) : offered;
    if (!chain.some(({ key }) => key === newest(offered).key)) {
      const advice = `If it really is a new controller, delete ${this.#path('controller.json')} and restart`;
      throw new Error(`the controller's key ${fingerprintOf(newest(offered).key)} is not the pinned one. ${advice}`);
    }
    if (chain === this.#pinned) return;
    writePrivate(this.#path('controller.json'), JSON.stringify({ v: FORMAT, chain }));
    this.#pinned = chain;
    this.#log.info({ fingerprint: fingerprintOf(newest(chain).key) }, "pinned the controller's key");
  }

  /** Why the notification must not be run, if there is a reason. */
  async objection(message: JsMsg, nc: NatsConnection, now: number): Promise<string | undefined> {
    const signer = signerOf(message);
    if (!signer) return 'it is unsigned, or was altered';
    if (!this.#pinned?.some(({ key }) => key === signer)) await this.ask(nc).catch(() => {});
    if (!accepts(this.#pinned ?? [], signer, now)) return `its key ${fingerprintOf(signer)} is not the controller's`;
    const { machineId: machine_id, labels } = this.#identity;
    const own = routesOf({ machine_id, labels }).some((route) =>
      ['query', 'modify'].some((kind) => message.subject.endsWith(`.${kind}.${route}`)),
    );
    return own ? undefined : 'it is meant for another host';
  }

  #path(name: 'agent.key' | 'controller.json'): string {
    return agentKeyPath(this.#config, this.#identity.machineId, name);
  }

  #explain(standing: Standing): string {
    if (standing !== 'pending')
      return `this host's key was ${standing}: to ask anew, delete ${this.#path('agent.key')} and restart`;
    const which = `--hostname ${this.#identity.hostname} --fingerprint ${fingerprintOf(this.key.publicKey)}`;
    return `waiting to be accepted: osapi client agent accept ${which}`;
  }
}
