// Where an agent dials, and as whom: what its join string says, else what its configuration does.
import { rmSync } from 'node:fs';
import { z } from 'zod';
import { brokerAddress, givenCredentials, givenTls, localCredentials } from '../broker/credentials.ts';
import { namespaceOf, Subjects } from '../broker/layout.ts';
import { type Dialing, Fatal, hostOf } from '../broker/link.ts';
import type { Config } from '../config/schema.ts';
import { writePrivate } from '../config/state-files.ts';
import { FORMAT } from '../jobs/records.ts';
import { type Invitation, parseJoinString } from '../pki/join-string.ts';
import { agentKeyPath, readKeyFile } from '../pki/key-files.ts';
import { fetchPinned, WrongAuthority } from '../pki/pins.ts';
import type { Logger } from '../telemetry/log.ts';
import { messageOf } from '../text/phrases.ts';
import { Enrolment } from './enrolment.ts';
import type { Identity } from './identity.ts';

/** `broker.json`: the last join string that proved right, and the CA that it pins. */
const remembered = z.object({ v: z.int(), join: z.string(), ca: z.string().optional() });

async function fetchAuthority({ servers }: Invitation, pin: string): Promise<string> {
  const attempts = servers.map((server) =>
    fetchPinned(hostOf(server), Number(server.split(':').at(-1)), pin, { greets: true }),
  );
  return Promise.any(attempts).catch(({ errors }: AggregateError) => {
    const wrong = errors.find((error) => error instanceof WrongAuthority);
    if (wrong) throw new Fatal(`the join string is for another controller: ${wrong.message}`);
    throw new Error(`${servers.join(', ')}: ${messageOf(errors[0])}`);
  });
}

function addressOf(config: Config, invitation: Invitation | undefined, ca: string | undefined): Dialing {
  if (!invitation) return brokerAddress(config, 'agent');
  return { servers: invitation.servers, tls: { ...givenTls(config.agent.nats, 'agent'), ...(ca && { ca }) } };
}

export function joinStringFor(config: Config, machineId: string): string | undefined {
  return config.agent.join ?? readKeyFile(agentKeyPath(config, machineId, 'broker.json'), remembered)?.join;
}

/** Where an agent with this join string would dial. Unlike a `Connection`, it makes no key and stores nothing. */
export async function agentAddress(config: Config, join: string | undefined): Promise<Dialing> {
  const invitation = join === undefined ? undefined : parseJoinString(join);
  return addressOf(config, invitation, invitation?.pin && (await fetchAuthority(invitation, invitation.pin)));
}

export class Connection {
  readonly subjects: Subjects;
  /** `undefined` when PKI is off. */
  enrolment: Enrolment | undefined;
  readonly #config: Config;
  readonly #identity: Identity;
  readonly #log: Logger;
  readonly #path: string;
  readonly #join: string | undefined;
  readonly #invitation: Invitation | undefined;
  readonly #given: Dialing | undefined;
  #remembered: z.output<typeof remembered> | undefined;

  constructor(config: Config, identity: Identity, log: Logger) {
    this.#config = config;
    this.#identity = identity;
    this.#log = log;
    this.#path = agentKeyPath(config, identity.machineId, 'broker.json');
    this.#remembered = readKeyFile(this.#path, remembered);
    this.#join = joinStringFor(config, identity.machineId);
    this.#invitation = this.#join === undefined ? undefined : parseJoinString(this.#join);
    this.#given = givenCredentials(config, 'agent');
    const { namespace = '' } = this.#invitation ?? { namespace: namespaceOf(config, config.agent.nats) };
    this.subjects = new Subjects(namespace);
    if (this.#join || config.agent.pki.enabled) this.enrolment = new Enrolment(config, identity, this.subjects, log);
    // A file that the configuration names wrongly stops the start.
    this.options();
  }

  options(): Dialing {
    const { nats } = this.#config.agent;
    const address = addressOf(this.#config, this.#invitation, this.#remembered?.ca);
    const credentials = this.#given ?? this.enrolment?.credentials ?? localCredentials(this.#config);
    return { ...address, ...credentials, name: nats.client_name ?? `osapi-agent-${this.#identity.machineId}` };
  }

  /** Does whatever must come before joining, which may be to wait for an operator. */
  async prepare(signal: AbortSignal): Promise<Dialing> {
    if (this.#invitation && this.#join && this.#join !== this.#remembered?.join)
      await this.#remember(this.#join, this.#invitation);
    await this.enrolment?.untilAccepted(this.options(), signal);
    return this.options();
  }

  async #remember(join: string, invitation: Invitation): Promise<void> {
    const ca = invitation.pin && (await fetchAuthority(invitation, invitation.pin));
    if (this.#remembered && ca !== this.#remembered.ca) {
      // Root on this host has pointed it at another fleet.
      rmSync(agentKeyPath(this.#config, this.#identity.machineId, 'controller.json'), { force: true });
      this.enrolment = new Enrolment(this.#config, this.#identity, this.subjects, this.#log);
    }
    this.#remembered = { v: FORMAT, join, ca };
    writePrivate(this.#path, JSON.stringify(this.#remembered));
  }
}
