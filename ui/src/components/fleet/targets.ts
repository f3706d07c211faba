// Targets are matched here with the controller's own grammar, so that a count follows each key at once.
import { parseTarget, resolveTarget } from '@osapi/jobs/target.ts';
import type { AgentView } from '@osapi/sdk/index.ts';
import { messageOf, plural } from '@osapi/text/phrases.ts';
import type { Suggestion } from '@/primitives/combobox.tsx';
import { searchIn } from '@/state/search.ts';

export interface Reach {
  hosts: AgentView[];
  /** The job goes to just one of them. */
  one?: boolean;
  error?: string;
}

export function reachOf(text: string, agents: readonly AgentView[]): Reach {
  try {
    const target = parseTarget(text);
    return { hosts: resolveTarget(target, agents), one: Boolean(target.pick) };
  } catch (error) {
    return { hosts: [], error: messageOf(error) };
  }
}

export function countOf({ hosts, one }: Reach): string {
  return one && hosts.length > 1 ? `1 of ${hosts.length}` : plural(hosts.length, 'host');
}

/** As a target, except that a word which is not one finds the hosts whose name or labels contain it. */
export function filterAgents(text: string, agents: AgentView[]): Reach {
  if (!text.trim()) return { hosts: agents };
  const reach = reachOf(text.replace(/[,!\s]+$/, ''), agents);
  if (!reach.error) return reach;
  const hosts = searchIn(agents, text, (agent) => [agent.hostname, ...labelTerms(agent)].join(' '));
  return hosts.length ? { hosts } : reach;
}

/** `group:web.eu` also answers to `group:web`. */
function labelTerms({ labels }: AgentView): string[] {
  return Object.entries(labels).flatMap(([key, value]) =>
    value.split('.').map((_, index, parts) => `${key}:${parts.slice(0, index + 1).join('.')}`),
  );
}

/** Completes the last term of a target. */
export function suggestTargets(text: string, agents: readonly AgentView[]): Suggestion[] {
  const [, before = '', typed = ''] = /^((?:.*,)?\s*!?)(.*)$/.exec(text) ?? [];
  const counts = new Map<string, number>();
  for (const term of agents.flatMap(labelTerms)) counts.set(term, (counts.get(term) ?? 0) + 1);
  const terms = [
    ...(before
      ? []
      : [
          ['_all', 'every host'],
          ['_any', 'one ready host'],
        ]),
    ...[...counts].sort().map(([term, count]) => [term, plural(count, 'host')]),
    ...[...new Set(agents.map(({ hostname }) => hostname))].map((hostname) => [hostname]),
  ].map(([label = '', note]) => ({ value: before + label, label, note }));
  return searchIn(terms, typed, ({ label }) => label);
}
