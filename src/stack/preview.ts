// A dry run sees each host as it is now, so a block can fail in it for want of what an earlier block would bring.
import type { AnyResult } from '../catalog/job-shapes.ts';
import { blockAction, type Call } from './actions.ts';

/** The fields by which a deployed file names accounts. */
const ACCOUNTS = ['owner', 'group', 'user'];

function withoutAccounts({ operation, input }: Call): Call {
  return { operation, input: Object.fromEntries(Object.entries(input).filter(([name]) => !ACCOUNTS.includes(name))) };
}

/**
 * What to make of a result from a host that an earlier block would change. A failure may be gone by then, unless it
 * lies in a file's content, such as a broken template. To tell that from an owner who is yet to be created, the file
 * is previewed again by the returned call.
 */
export function judge(call: Call, { status, code }: AnyResult): 'stands' | 'in doubt' | Call {
  if (status !== 'failed' || (code && code !== 'not_found')) return 'stands';
  const field = blockAction({ op: call.operation.name })?.objectField;
  if (code || !field || call.input[field] === undefined) return 'in doubt';
  return ACCOUNTS.some((name) => call.input[name] !== undefined) ? withoutAccounts(call) : 'stands';
}

/** A failure that is in doubt, as a success with a warning. `partial` is what a second preview found. */
export function assumed({ operation }: Call, { hostname, error }: AnyResult, partial?: AnyResult): AnyResult {
  const warning = `cannot be previewed ${partial ? 'in full ' : ''}before the earlier blocks have run: ${error}`;
  const changed = operation.kind === 'change';
  return { ...partial, hostname, status: 'ok', changed, error: '', warnings: [...(partial?.warnings ?? []), warning] };
}
