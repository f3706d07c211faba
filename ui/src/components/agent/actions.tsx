// What an operator can do to an agent. Whatever is hard to take back asks first.
import type { AgentView } from '@osapi/sdk/index.ts';
import { confirm } from '@/primitives/confirmation.tsx';
import { toast } from '@/primitives/toasts.tsx';
import { act, type Reply } from '@/state/endpoints.ts';
import { KeyDetails } from './key-details.tsx';

export type PendingAgent = Reply<'agent.pending'>['agents'][number];
type Verb = 'drain' | 'undrain' | 'forget' | 'revoke' | 'accept' | 'reject';

async function send(verb: Verb, agent: AgentView | PendingAgent, fingerprint?: string): Promise<boolean> {
  const reply = await act(`agent.${verb}`, { hostname: agent.machine_id, fingerprint });
  // The reply calls the host what the request did.
  if (reply) toast(reply.message.replace(agent.machine_id, () => agent.hostname));
  return Boolean(reply);
}

export function isDrained({ state }: AgentView): boolean {
  return state === 'Draining' || state === 'Cordoned';
}

export function toggleDrain(agent: AgentView): Promise<boolean> {
  return send(isDrained(agent) ? 'undrain' : 'drain', agent);
}

export async function forget(agent: AgentView): Promise<boolean> {
  const body =
    'It leaves the roster, so jobs no longer report it as unreachable. It returns if its agent starts again.';
  return (
    (await confirm({ title: `Forget ${agent.hostname}?`, body, action: 'Forget', danger: true })) &&
    send('forget', agent)
  );
}

export async function revoke(agent: AgentView): Promise<boolean> {
  const body = 'Its connection is cut, and it gets no more jobs until it enrolls again.';
  const question = { title: `Revoke the key of ${agent.hostname}?`, body, action: 'Revoke', danger: true };
  return (await confirm(question)) && send('revoke', agent);
}

/** The fingerprint goes with the decision, so that it falls on the key that was shown and no other. */
export async function accept(agent: PendingAgent): Promise<boolean> {
  const body = <KeyDetails agent={agent}>Accept it only if the host prints this same fingerprint.</KeyDetails>;
  return (
    (await confirm({ title: `Accept ${agent.hostname}?`, body, action: 'Accept' })) &&
    send('accept', agent, agent.fingerprint)
  );
}

export async function reject(agent: PendingAgent): Promise<boolean> {
  const body = <KeyDetails agent={agent}>The host will not be able to join with this key.</KeyDetails>;
  const question = { title: `Reject ${agent.hostname}?`, body, action: 'Reject', danger: true };
  return (await confirm(question)) && send('reject', agent, agent.fingerprint);
}
