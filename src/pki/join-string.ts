// osapi://HOST:PORT[,HOST:PORT...][/NAMESPACE]/PIN
import { UsageError } from '../config/setting.ts';

export interface Invitation {
  servers: string[];
  namespace?: string;
  /** Of the CA. Without one, the host's own trusted CAs vouch for the broker. */
  pin?: string;
}

/** Stands where there is no pin, so that a string that was cut short never means less checking. */
const NO_PIN = 'trusted';
const FORM = new RegExp(`^osapi://([^/\\s]+)(?:/([\\w-]+))?/(SHA256:[\\w-]{43}|${NO_PIN})$`);

export function formatJoinString({ servers, namespace, pin }: Invitation): string {
  return `osapi://${[servers.join(','), namespace, pin ?? NO_PIN].filter(Boolean).join('/')}`;
}

export function parseJoinString(text: string): Invitation {
  const [, list = '', namespace, pin] = FORM.exec(text.trim()) ?? [];
  const servers = list.split(',');
  if (!servers.every((server) => /:\d+$/.test(server) && URL.canParse(`nats://${server}`))) {
    throw new UsageError('the join string is not whole: it looks like osapi://HOST:4222/SHA256:..., so copy it again');
  }
  return { servers, namespace, pin: pin === NO_PIN ? undefined : pin };
}
