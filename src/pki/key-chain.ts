// The keys that have signed jobs, oldest first. Each vouches for the next, so an agent that pinned one can follow.
import { z } from 'zod';
import { type KeyPair, PUBLIC_KEY, verifies } from './keys.ts';

const link = z.object({
  key: z.string().regex(PUBLIC_KEY),
  since: z.number(),
  /** When the key before it stops being accepted. */
  previous_until: z.number(),
  /** By the key before it. Empty for the first. */
  endorsement: z.string(),
});

export const keyChain = z.array(link).min(1);

export type KeyLink = z.output<typeof link>;
export type KeyChain = readonly KeyLink[];

function statement({ key, since, previous_until }: Omit<KeyLink, 'endorsement'>): string {
  return `osapi next key\n${key}\n${since}\n${previous_until}`;
}

export function newest(chain: KeyChain): KeyLink {
  return chain.at(-1) as KeyLink;
}

export function linkTo(key: string, since: number, previous?: { key: KeyPair; until: number }): KeyLink {
  const next = { key, since, previous_until: previous?.until ?? 0 };
  return { ...next, endorsement: previous?.key.sign(statement(next)) ?? '' };
}

/** The trusted chain, and after it whatever its newest key has vouched for in the offered one. */
export function extended(trusted: KeyChain, offered: KeyChain): KeyChain {
  const chain = [...trusted];
  const at = offered.findIndex(({ key }) => key === newest(trusted).key);
  for (const next of at < 0 ? [] : offered.slice(at + 1)) {
    if (!verifies(newest(chain).key, statement(next), next.endorsement)) break;
    chain.push(next);
  }
  return chain.length > trusted.length ? chain : trusted;
}

export function accepts(chain: KeyChain, key: string, now: number): boolean {
  const at = chain.findIndex((each) => each.key === key);
  return at >= 0 && chain.slice(at + 1).every(({ previous_until }) => now < previous_until);
}
