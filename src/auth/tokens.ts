// Bearer tokens: JWTs signed with HS256 and the UTF-8 bytes of the signing key.
import { randomUUID } from 'node:crypto';
import { errors, type JWTPayload, jwtVerify, SignJWT } from 'jose';

export const DEFAULT_LIFETIME_MS: number = 90 * 24 * 3600 * 1000;

export class InvalidToken extends Error {}

export interface TokenRequest {
  subject: string;
  roles: string[];
  /** Replaces what the roles give. */
  permissions?: string[];
  /** Limits the token to the hosts that this target reaches. */
  target?: string;
  lifetimeMs?: number;
}

export interface Claims extends Omit<TokenRequest, 'lifetimeMs'> {
  /** In milliseconds. */
  expiresAt: number;
  issuedAt?: number;
}

export function signToken(key: string, request: TokenRequest): Promise<string> {
  const { subject, roles, permissions, target, lifetimeMs = DEFAULT_LIFETIME_MS } = request;
  // `iat` keeps its milliseconds, so a token made just after its subject's revocation is told from one made before.
  const now = Date.now();
  const times = { iat: now / 1000, exp: Math.ceil((now + lifetimeMs) / 1000) };
  return new SignJWT({ iss: 'osapi', sub: subject, jti: randomUUID(), roles, permissions, target, ...times })
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .sign(Buffer.from(key));
}

function reasonOf(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'has expired';
  if (error instanceof errors.JOSEAlgNotAllowed) return 'is not signed with HS256';
  if (error instanceof errors.JWSSignatureVerificationFailed) return 'was not signed with this signing key';
  if (!(error instanceof errors.JWTClaimValidationFailed)) return 'is not a well-formed JWT';
  return error.claim === 'nbf' ? 'is not valid yet' : `has no valid ${error.claim} claim`;
}

function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

function claimsOf({ sub = '', roles, permissions, target, exp = 0, iat }: JWTPayload): Claims {
  if (!isTextList(roles) || !roles.length) throw new InvalidToken('the token has no roles');
  if (typeof sub !== 'string') throw new InvalidToken("the token's subject is not text");
  if (target !== undefined && typeof target !== 'string') throw new InvalidToken("the token's target is not text");
  if (target === '') throw new InvalidToken("the token's target is empty");
  if (permissions !== undefined && permissions !== null && !isTextList(permissions)) {
    throw new InvalidToken("the token's permissions are not a list");
  }
  const times = { expiresAt: Math.min(exp * 1000, 8e15), issuedAt: iat && Math.round(iat * 1000) };
  return { subject: sub, roles, permissions: permissions ?? undefined, target, ...times };
}

/** Throws `InvalidToken`, with the reason. */
export async function verifyToken(key: string, token: string): Promise<Claims> {
  const options = { algorithms: ['HS256'], requiredClaims: ['exp'] };
  const { payload } = await jwtVerify(token, Buffer.from(key), options).catch((cause: unknown) => {
    throw new InvalidToken(`the token ${reasonOf(cause)}`, { cause });
  });
  return claimsOf(payload);
}
