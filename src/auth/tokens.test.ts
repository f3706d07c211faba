import { createHmac } from 'node:crypto';
import { expect, it } from 'vitest';
import { InvalidToken, signToken, verifyToken } from './tokens.ts';

const KEY = 'schlüssel-0123456789-0123456789-0123456789';
const DAY = 86_400_000;
const now = Math.floor(Date.now() / 1000);
const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');

/** Made without the library under test, as another tool would. */
function jwt(claims = {}, { alg = 'HS256', key = KEY } = {}) {
  const body = `${encode({ alg })}.${encode({ sub: 'ci', roles: ['read'], exp: now + 3600, ...claims })}`;
  return `${body}.${
    alg === 'none'
      ? ''
      : createHmac(`sha${alg.slice(2)}`, key)
          .update(body)
          .digest('base64url')
  }`;
}

it('reads back what it signed', async () => {
  const request = { subject: 'ci', roles: ['read'], permissions: ['job:write'], target: 'env:test' };
  expect(await verifyToken(KEY, await signToken(KEY, request))).toMatchObject(request);
});

it.each([
  [undefined, 90],
  [DAY, 1],
])('with a lifetime of %s ms lasts %i days', async (lifetimeMs, days) => {
  const { expiresAt, issuedAt } = await verifyToken(
    KEY,
    await signToken(KEY, { subject: 'ci', roles: ['read'], lifetimeMs }),
  );
  expect((expiresAt - issuedAt) / DAY).toBeCloseTo(days, 4);
});

it("takes another tool's token, signed with the key's UTF-8 bytes", async () => {
  expect(await verifyToken(KEY, jwt({ permissions: null }))).toEqual({
    subject: 'ci',
    roles: ['read'],
    expiresAt: (now + 3600) * 1000,
  });
});

it.each([
  ['no algorithm', jwt({}, { alg: 'none' }), 'is not signed with HS256'],
  ['another HMAC', jwt({}, { alg: 'HS512' }), 'is not signed with HS256'],
  ['a public-key algorithm', jwt({}, { alg: 'RS256' }), 'is not signed with HS256'],
  ['another key', jwt({}, { key: `${KEY}!` }), 'was not signed with this signing key'],
  ['altered claims', jwt({ roles: ['admin'] }).replace(/[^.]+$/, jwt().split('.')[2]), 'was not signed with this'],
  ['no signature', jwt().replace(/[^.]+$/, ''), 'was not signed with this signing key'],
  ['a past expiry', jwt({ exp: now - 1 }), 'has expired'],
  ['no expiry', jwt({ exp: undefined }), 'has no valid exp claim'],
  ['an expiry in words', jwt({ exp: 'never' }), 'has no valid exp claim'],
  ['a later start', jwt({ nbf: now + 3000 }), 'is not valid yet'],
  ['no roles', jwt({ roles: undefined, permissions: ['job:read'] }), 'has no roles'],
  ['an empty list of roles', jwt({ roles: [] }), 'has no roles'],
  ['roles as text', jwt({ roles: 'admin' }), 'has no roles'],
  ['permissions as text', jwt({ permissions: 'job:read' }), 'permissions are not a list'],
  ['a numeric subject', jwt({ sub: 7 }), 'subject is not text'],
  ['a list as its target', jwt({ target: ['web'] }), 'target is not text'],
  ['an empty target, which must not mean every host', jwt({ target: '' }), 'target is empty'],
  ['no structure', 'Bearer', 'is not a well-formed JWT'],
])('refuses a token with %s', async (_, token, reason) => {
  const error = await verifyToken(KEY, token).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InvalidToken);
  expect(error.message).toContain(reason);
});
