// A signature in a message's headers. It covers the subject too, so the message cannot be sent somewhere else.
import { headers, type MsgHdrs } from '@nats-io/transport-node';
import { type KeyPair, verifies } from './keys.ts';

const KEY = 'Osapi-Key';
const SIGNATURE = 'Osapi-Signature';

/** The opening words keep it apart from anything else that the key signs, such as a broker's challenge. */
function covered(subject: string, payload: string | Uint8Array): Buffer {
  return Buffer.concat([Buffer.from(`osapi message\n${subject}\n`), Buffer.from(payload)]);
}

export function signedHeaders(key: KeyPair | undefined, subject: string, payload: string): MsgHdrs {
  const head = headers();
  if (!key) return head;
  head.set(KEY, key.publicKey);
  head.set(SIGNATURE, key.sign(covered(subject, payload)));
  return head;
}

/** The public key that signed the message, or `undefined` when it is unsigned or was altered. */
export function signerOf(message: { subject: string; data: Uint8Array; headers?: MsgHdrs }): string | undefined {
  const [key = '', signature = ''] = [message.headers?.get(KEY), message.headers?.get(SIGNATURE)];
  return verifies(key, covered(message.subject, message.data), signature) ? key : undefined;
}
