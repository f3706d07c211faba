import { createUser } from '@nats-io/nkeys';
import { describe, expect, it } from 'vitest';
import { formatJoinString, parseJoinString } from './join-string.ts';
import { accepts, extended, linkTo } from './key-chain.ts';
import { KeyPair, newSeed, publicKeyOfNkey, verifies } from './keys.ts';

describe('keys', () => {
  it('sign and verify as the nkeys package does', () => {
    const theirs = createUser();
    const ours = new KeyPair(Buffer.from(theirs.getSeed()).toString(), '');
    const signature = Buffer.from(theirs.sign(Buffer.from('text'))).toString('base64url');
    expect(ours.sign('text')).toBe(signature);
    expect(publicKeyOfNkey(theirs.getPublicKey())).toBe(ours.publicKey);
    expect([verifies(ours.publicKey, 'text', signature), verifies(ours.publicKey, 'other', signature)]).toEqual([
      true,
      false,
    ]);
    expect([verifies('', 'text', signature), verifies(ours.publicKey, 'text', '!')]).toEqual([false, false]);
  });

  it('name a damaged file, and not its content', () => {
    expect(() => new KeyPair('SUsecret', 'agent.key')).toThrow(
      /^agent.key does not hold a key: restore it from a backup$/,
    );
  });
});

describe('a chain of keys', () => {
  const [a, b, c, stranger] = Array.from({ length: 4 }, () => new KeyPair(newSeed(), ''));
  const chain = [
    linkTo(a.publicKey, 0),
    linkTo(b.publicKey, 10, { key: a, until: 100 }),
    linkTo(c.publicKey, 20, { key: b, until: 50 }),
  ];

  it('is followed from any pinned key', () => {
    expect(extended(chain.slice(0, 1), chain)).toEqual(chain);
    expect(extended(chain.slice(1, 2), chain)).toEqual(chain.slice(1));
  });

  it.each([
    ['an older chain', chain.slice(0, 1)],
    ["a stranger's", [linkTo(stranger.publicKey, 0)]],
    ['a key that vouches for itself', [chain[1], linkTo(stranger.publicKey, 30, { key: stranger, until: 0 })]],
    ['a fork from a retired key', [chain[1], linkTo(stranger.publicKey, 30, { key: a, until: 0 })]],
    ['a longer grace period', [chain[1], { ...chain[2], previous_until: 9999 }]],
  ])('is not moved by %s', (_, offered) => {
    expect(extended(chain.slice(0, 2), offered)).toEqual(chain.slice(0, 2));
  });

  it('ends every older key with the shortest grace period after it', () => {
    const taken = (now: number) => [a, b, c, stranger].map(({ publicKey }) => accepts(chain, publicKey, now));
    expect([taken(49), taken(50)]).toEqual([
      [true, true, true, false],
      [false, false, true, false],
    ]);
  });
});

describe('a join string', () => {
  const pin = `SHA256:${'a-_9'.repeat(10)}abc`;

  it.each([
    { servers: ['control.example.com:4222'], pin },
    { servers: ['10.0.0.1:4222', '[fd00::1]:4223'], namespace: 'blue', pin },
    { servers: ['control:4222'], namespace: 'blue' },
  ])('keeps %j', (invitation) => {
    expect(parseJoinString(` ${formatJoinString(invitation)}\n`)).toEqual(invitation);
  });

  it.each([
    '',
    'control:4222',
    'osapi://control',
    'osapi://control:99999',
    `osapi://control:4222/${pin.slice(0, -1)}`,
    'osapi://control:4222/SHA256',
    'osapi://control:4222/SHA2',
  ])('that is cut or misspelt is refused: %s', (text) =>
    expect(() => parseJoinString(text)).toThrow('the join string is not whole'),
  );
});
