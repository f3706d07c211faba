import { createHash } from 'node:crypto';
import { findUser } from '../../host/accounts.ts';
import type { Provider } from '../../host/provider.ts';
import { type PublicKey, parseKeys, withKeys, withOnlyLines, withoutKeys } from './authorized-keys.ts';
import { requireUser } from './database.ts';
import { keyFileSteps, readKeyFile, whyIgnored } from './key-file.ts';
import type { userOperations } from './operations.ts';

export function fingerprintOf({ blob }: PublicKey): string {
  return `SHA256:${createHash('sha256').update(blob, 'latin1').digest('base64').replace('=', '')}`;
}

const toBytes = (text: string): string => Buffer.from(text).toString('latin1');
const fromBytes = (bytes: string): string => Buffer.from(bytes, 'latin1').toString();

export const sshKeyProvider: Provider<typeof userOperations>['sshKey'] = {
  async list({ name }) {
    const { text } = await readKeyFile(await requireUser(name));
    return {
      keys: parseKeys(text).map((key) => ({
        type: key.type,
        fingerprint: fingerprintOf(key),
        comment: fromBytes(key.comment),
        options: fromBytes(key.options),
      })),
    };
  },

  async add({ name, key, more_keys = [], exclusive }, { warn }) {
    const file = await readKeyFile(await requireUser(name));
    const lines = [key, ...more_keys].map(toBytes);
    const text = withKeys(exclusive ? withOnlyLines(file.text, lines) : file.text, lines);
    const [wanted, present] = [parseKeys(lines.join('\n')), parseKeys(text)];
    for (const key of wanted) {
      if (present.some(({ blob, options }) => blob === key.blob && options === key.options)) continue;
      warn(`${fingerprintOf(key)} is already there with other options, which stay: remove it first to change them`);
    }
    const reason = await whyIgnored(file);
    if (reason) warn(`sshd will ignore these keys, because ${reason}`);
    return { steps: await keyFileSteps(file, text), result: { fingerprint: wanted.map(fingerprintOf)[0] } };
  },

  async remove({ name, fingerprint }) {
    const user = await findUser(name);
    if (!user) return { steps: [] };
    const file = await readKeyFile(user);
    const text = withoutKeys(file.text, (key) => fingerprintOf(key) === fingerprint);
    return { steps: await keyFileSteps(file, text) };
  },
};
