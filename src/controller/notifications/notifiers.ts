// Where notices go.
import { pause } from '../../async/timing.ts';
import type { ComponentType } from '../../catalog/endpoints/health.ts';
import type { Config } from '../../config/schema.ts';
import { errorCode } from '../../host/errors.ts';
import type { Logger } from '../../telemetry/log.ts';
import { messageOf } from '../../text/phrases.ts';

/** The pauses before further tries of a webhook. */
const RETRY_MS = [500, 2000, 10_000, 30_000, 60_000];
const TIMEOUT_MS = 10_000;

export interface Notice {
  event: 'fired' | 'resolved';
  condition: string;
  component: ComponentType;
  id: string;
  hostname: string;
  reason: string;
  /** When the condition began to hold. */
  since: string;
  timestamp: string;
}

/** Rejects when the notice could not be delivered. */
export type Notifier = (notice: Notice) => Promise<void>;

function webhook(address: string, signal: AbortSignal): Notifier {
  const url = new URL(address);
  const user = url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64');
  const headers = { 'content-type': 'application/json', ...(user && { authorization: `Basic ${user}` }) };
  Object.assign(url, { username: '', password: '' });
  return async (notice) => {
    for (let tries = 0; ; tries++) {
      // The address may hold a secret, so no message repeats it.
      const problem = await fetch(url, {
        method: 'POST',
        headers,
        body: JSON.stringify(notice),
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      }).then(
        async (response) => {
          await response.body?.cancel();
          return response.ok ? undefined : `it answered ${response.status}`;
        },
        (error: Error) => errorCode(error.cause) ?? messageOf(error),
      );
      if (!problem) return;
      if (tries === RETRY_MS.length || signal.aborted) throw new Error(`the webhook did not take a notice: ${problem}`);
      await pause(RETRY_MS[tries] ?? 0, signal);
    }
  };
}

export function notifierOf(config: Config, log: Logger, signal: AbortSignal): Notifier {
  const {
    notifier,
    webhook: { url = '' },
  } = config.controller.notifications;
  if (notifier === 'webhook') return webhook(url, signal);
  return async ({ event, timestamp: _, ...fields }) =>
    log[event === 'fired' ? 'warn' : 'info'](fields, `condition ${event}`);
}
