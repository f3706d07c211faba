// Leaves in `state_dir` what the CLI on this machine needs: the controller's address, and a token.
import { signToken, verifyToken } from '../auth/tokens.ts';
import { readPrivate, statePath, writePrivate } from '../config/state-files.ts';
import type { Base } from './services.ts';

/** A token with less time left than this is replaced. */
const RENEW_MS = 30 * 24 * 3600 * 1000;

/** A token that has been revoked is not replaced: delete its file for that. */
export async function renewAdminToken({ config, signingKey }: Base): Promise<void> {
  const path = statePath(config, 'admin.token');
  const claims = await verifyToken(signingKey, readPrivate(path) ?? '').catch(() => undefined);
  if (claims && claims.expiresAt - Date.now() > RENEW_MS) return;
  writePrivate(path, await signToken(signingKey, { subject: 'admin', roles: ['admin'] }));
}
