// The broker asks here what a client that it does not know may do (NATS auth callout).
import { decodeJwt } from 'jose';
import { ACCOUNTS, agentPermissions, askerPermissions, type Permissions } from '../../broker/confinement.ts';
import { issuerKey } from '../../broker/credentials.ts';
import type { Session } from '../../broker/link.ts';
import { type KeyPair, publicKeyOfNkey, verifies } from '../../pki/keys.ts';
import { serveRequests } from '../requests.ts';
import type { Services } from '../services.ts';
import type { Enrolments } from './enrolments.ts';

interface Question {
  /** A key that the broker made for this one attempt. */
  user_nkey: string;
  server_id: { id: string };
  client_info: { nonce?: string };
  connect_opts: { nkey?: string; sig?: string };
}

/** NATS has an algorithm name of its own, which JWT libraries refuse. */
function natsJwt(issuer: KeyPair, claims: object): string {
  const parts = [
    { typ: 'JWT', alg: 'ed25519-nkey' },
    { iss: issuer.nkey, ...claims },
  ];
  const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  return `${signed}.${issuer.sign(signed)}`;
}

function provenKey({ client_info: { nonce }, connect_opts: { nkey = '', sig = '' } }: Question): string | undefined {
  const key = publicKeyOfNkey(nkey);
  return key && nonce && verifies(key, nonce, sig) ? key : undefined;
}

function permissionsOf(services: Services, enrolments: Enrolments, publicKey: string): Permissions {
  const enrolled = enrolments.get(publicKey);
  if (enrolled?.standing !== 'accepted') return askerPermissions(services.subjects, publicKey);
  const consumerPrefix = services.config.agent.consumer.name;
  return agentPermissions(services, { publicKey, machineId: enrolled.machine_id, consumerPrefix });
}

export function serveCallout(services: Services, enrolments: Enrolments, session: Session): void {
  const issuer = issuerKey(services.config);
  serveRequests(session, '$SYS.REQ.USER.AUTH', async (message) => {
    const question = decodeJwt<{ nats: Question }>(message.string()).nats;
    const [sub, key] = [question.user_nkey, provenKey(question)];
    const rights = key && {
      type: 'user',
      version: 2,
      subs: -1,
      data: -1,
      payload: -1,
      ...permissionsOf(services, enrolments, key),
    };
    // The name is how the connection is found again when its key is revoked.
    const verdict = rights
      ? { jwt: natsJwt(issuer, { sub, aud: ACCOUNTS.agents, name: key, nats: rights }) }
      : { error: 'neither a known user nor a proven key' };
    const nats = { type: 'authorization_response', version: 2, ...verdict };
    return natsJwt(issuer, { sub, aud: question.server_id.id, nats });
  });
}
