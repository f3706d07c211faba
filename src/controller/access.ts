// Who is calling, and what they may do. Access is denied unless something here allows it.
import { createHash } from 'node:crypto';
import { permissionsOf, type Roles, rolesOf } from '../auth/roles.ts';
import { type Claims, InvalidToken, verifyToken } from '../auth/tokens.ts';
import type { Table } from '../broker/mirror.ts';
import { FORMAT } from '../jobs/records.ts';
import { type Addressable, matcher, parseTarget } from '../jobs/target.ts';
import { messageOf } from '../text/phrases.ts';
import { Refusal } from './refusal.ts';
import type { Base } from './services.ts';

const CACHED_TOKENS = 1000;

export interface Caller extends Omit<Claims, 'permissions'> {
  permissions: ReadonlySet<string>;
  /** Whether the token's `target` admits the host. */
  reaches(host: Addressable): boolean;
  /** Keys of the records that would revoke it. */
  revocations: { token: string; subject: string };
}

/** `revoked.{token|subject}.{digest}` in the state bucket. */
interface Revocation {
  v: number;
  /** For a token: when it expires anyway. */
  expires_at?: number;
  /** For a subject: tokens issued up to then are revoked. */
  issued_before?: number;
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export function demand(caller: Caller, permission: string): void {
  if (!caller.permissions.has(permission)) throw new Refusal(403, `the token lacks the permission ${permission}`);
}

/** For what affects every host, and so would take a limited token beyond its own. */
export function demandUnlimited({ target }: Caller, what: string): void {
  if (target !== undefined) throw new Refusal(403, `the token is limited to ${target}, so it may not ${what}`);
}

function reachOf(target: string | undefined): Caller['reaches'] {
  try {
    return target === undefined ? () => true : matcher(parseTarget(target));
  } catch (cause) {
    throw new InvalidToken(`the token is not valid: ${messageOf(cause)}`, { cause });
  }
}

export class Access {
  readonly roles: Roles;
  readonly #base: Base;
  readonly #revoked: Table<Revocation>;
  readonly #verified = new Map<string, Caller>();

  constructor(base: Base) {
    this.#base = base;
    this.roles = rolesOf(base.config);
    this.#revoked = base.mirrors.state.table('revoked');
  }

  /** Throws `InvalidToken`. */
  async identify(token: string): Promise<Caller> {
    const known = this.#verified.get(token);
    if (known && known.expiresAt > Date.now()) return known;
    const claims = await verifyToken(this.#base.signingKey, token);
    // A signature has several spellings in base64, so it is no part of what names the token.
    const revocations = {
      token: `token.${digest(token.slice(0, token.lastIndexOf('.')))}`,
      subject: `subject.${digest(claims.subject)}`,
    };
    const caller = {
      ...claims,
      permissions: permissionsOf(claims, this.roles),
      reaches: reachOf(claims.target),
      revocations,
    };
    if (this.#verified.size >= CACHED_TOKENS) this.#verified.clear();
    this.#verified.set(token, caller);
    return caller;
  }

  isRevoked({ revocations, issuedAt = 0 }: Caller): boolean {
    return (
      this.#revoked.has(revocations.token) ||
      issuedAt <= (this.#revoked.get(revocations.subject)?.value.issued_before ?? -1)
    );
  }

  async authenticate(header: string | undefined): Promise<Caller> {
    const [, token] = /^Bearer +(\S+) *$/i.exec(header ?? '') ?? [];
    if (!token) throw new Refusal(401, 'this route needs a token: send "Authorization: Bearer <token>"');
    const caller = await this.identify(token);
    // Only the broker knows what has been revoked. While it is away, what was last known stands.
    if (!this.#base.link.wasReady) this.#base.link.require();
    return caller;
  }

  revokeToken({ revocations, expiresAt }: Caller): Promise<void> {
    return this.#revoke(revocations.token, { v: FORMAT, expires_at: expiresAt });
  }

  revokeSubject(subject: string): Promise<void> {
    return this.#revoke(`subject.${digest(subject)}`, { v: FORMAT, issued_before: Date.now() });
  }

  async #revoke(key: string, revocation: Revocation): Promise<void> {
    await this.#base.mirrors.state.seen(await this.#base.link.require().state.put(`revoked.${key}`, revocation));
  }
}
