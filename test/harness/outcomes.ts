// What tests expect of results and errors, for `toMatchObject`.
import { expect } from 'vitest';
import type { StackReport } from '../../src/stack/index.ts';

type Said = string | RegExp;

const saying = (said: Said) => (typeof said === 'string' ? expect.stringContaining(said) : expect.stringMatching(said));

export const failed = (error: Said) => ({ status: 'failed', error: saying(error) });
export const failedUnchanged = (error: Said) => ({ ...failed(error), changed: false });
export const skipped = (error: Said) => ({ status: 'skipped', error: saying(error) });
/** An `ApiError`. */
export const refused = (status: number, message: Said) => ({ status, message: saying(message) });

/** Each block's status on its hosts, in the order of their names. */
export function statuses({ blocks }: StackReport): Record<string, string> {
  return Object.fromEntries(blocks.map(({ name, hosts }) => [name, hosts.map(({ status }) => status).join(' ')]));
}
