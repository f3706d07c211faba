// The target grammar: which hosts a request is for.
import { didYouMean, listSome, quote } from '../text/phrases.ts';

export class InvalidTarget extends Error {}

export interface Addressable {
  machine_id: string;
  hostname: string;
  labels: Record<string, string>;
}

type Term =
  | { kind: 'all' }
  | { kind: 'name'; name: string }
  | { kind: 'pattern'; pattern: string }
  | { kind: 'label'; key: string; value: string };

export interface Target {
  text: string;
  /** Alternatives. None means every host. */
  hosts: Term[];
  /** All must hold. */
  labels: Term[];
  excluded: Term[];
  /** `any` takes one ready host among the matches. `only` insists that there is just one. */
  pick?: 'any' | 'only';
}

const MAX_PATTERNS = 100;
const NAME = /^[\w*.-]{1,253}$/;
const LABEL = /^([\w-]+):(\*|[\w-]+(?:\.[\w-]+)*)$/;

function parseTerm(text: string, whole: string): Term {
  if (text === '_all') return { kind: 'all' };
  const [, key, value] = (text.length < 2000 && LABEL.exec(text)) || [];
  if (key && value) return { kind: 'label', key, value };
  if (!NAME.test(text)) {
    const what = text ? `${quote(text)} is not a hostname, a pattern or a key:value label` : 'it has an empty term';
    throw new InvalidTarget(`the target ${quote(whole)} is malformed: ${what}`);
  }
  const lower = text.toLowerCase();
  return text.includes('*') ? { kind: 'pattern', pattern: lower } : { kind: 'name', name: lower };
}

export function parseTarget(text: string): Target {
  if (!text.trim()) throw new InvalidTarget('the target is empty: name a host, a label, _any or _all');
  const target: Target = { text, hosts: [], labels: [], excluded: [] };
  for (const term of text.split(',').map((part) => part.trim())) {
    if (term === '_any' || term === '_only') {
      target.pick = term === '_any' ? 'any' : 'only';
    } else if (term.startsWith('!')) {
      target.excluded.push(parseTerm(term.slice(1), text));
    } else {
      const [, label] = /^([^:]+:[^:]+):any$/.exec(term) ?? [];
      if (label) target.pick = 'any';
      const parsed = parseTerm(label ?? term, text);
      target[parsed.kind === 'label' ? 'labels' : 'hosts'].push(parsed);
    }
  }
  if (!target.pick && !target.hosts.length && !target.labels.length) {
    throw new InvalidTarget(`the target ${quote(text)} only leaves hosts out: start it with _all, a name or a label`);
  }
  if (termsOf(target).filter(({ kind }) => kind !== 'name').length > MAX_PATTERNS) {
    throw new InvalidTarget(`the target has more than ${MAX_PATTERNS} patterns and labels`);
  }
  return target;
}

function termsOf({ hosts, labels, excluded }: Target): Term[] {
  return [...hosts, ...labels, ...excluded];
}

/** Scans forward once, where a regular expression could backtrack without end. */
function globMatches(pattern: string, name: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop() ?? '';
  let at = first.length;
  for (const part of parts) {
    at = name.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
}

function holds(term: Term, host: Addressable): boolean {
  if (term.kind === 'pattern') return globMatches(term.pattern, host.hostname.toLowerCase());
  if (term.kind !== 'label') return term.kind === 'all';
  const value = Object.hasOwn(host.labels, term.key) ? host.labels[term.key] : undefined;
  return value !== undefined && (term.value === '*' || value === term.value || value.startsWith(`${term.value}.`));
}

/** The names that a host answers to, in lower case. */
export function namesOf({ hostname, machine_id }: Omit<Addressable, 'labels'>): string[] {
  return [hostname.toLowerCase(), machine_id.toLowerCase()];
}

function anyOf(terms: Term[]): (host: Addressable) => boolean {
  const names = new Set(terms.flatMap((term) => (term.kind === 'name' ? [term.name] : [])));
  const others = terms.filter(({ kind }) => kind !== 'name');
  return (host) =>
    (names.size > 0 && namesOf(host).some((name) => names.has(name))) || others.some((term) => holds(term, host));
}

export function matcher(target: Target): (host: Addressable) => boolean {
  const included = anyOf(target.hosts);
  const excluded = anyOf(target.excluded);
  return (host) =>
    (!target.hosts.length || included(host)) && target.labels.every((term) => holds(term, host)) && !excluded(host);
}

/** A name must be one host's. A misspelt exclusion would reach the host that it was meant to spare. */
function checkNames(target: Target, known: readonly Addressable[]): void {
  const named = new Map<string, Set<string>>();
  for (const term of termsOf(target)) if (term.kind === 'name') named.set(term.name, new Set());
  if (!named.size) return;
  for (const host of known) for (const name of namesOf(host)) named.get(name)?.add(host.machine_id);
  for (const [name, ids] of named) {
    if (ids.size > 1 && target.hosts.some((term) => term.kind === 'name' && term.name === name)) {
      throw new InvalidTarget(`${ids.size} hosts are named ${quote(name)}: use a machine id (${listSome([...ids])})`);
    }
    if (ids.size) continue;
    const names = known.map(({ hostname }) => hostname);
    const related = names.find((other) => other.toLowerCase().split('.')[0] === name.split('.')[0]);
    const hint = related ? ` (did you mean ${related}?)` : didYouMean(name, [...names, '_all', '_any'], 3);
    throw new InvalidTarget(`no known host is named ${quote(name)}${hint}`);
  }
}

/** The known hosts that the target matches: at least one, or it throws and says why. */
export function resolveTarget<Host extends Addressable>(target: Target, known: readonly Host[]): Host[] {
  if (!known.length)
    throw new InvalidTarget(`the target ${quote(target.text)} matches no host, for none is known: start an agent`);
  checkNames(target, known);
  const found = known.filter(matcher(target));
  if (target.pick === 'only' && found.length > 1) {
    const names = listSome(found.map(({ hostname }) => hostname));
    throw new InvalidTarget(`${found.length} hosts are known (${names}): choose with --target, or give _any or _all`);
  }
  if (found.length) return found;
  const spellings = known.flatMap((host) => [
    host.hostname,
    ...Object.entries(host.labels).map((pair) => pair.join(':')),
  ]);
  const unmet = [...target.labels, ...target.hosts].find(
    (term) => term.kind !== 'name' && !known.some((host) => holds(term, host)),
  );
  const written = unmet?.kind === 'label' ? `${unmet.key}:${unmet.value}` : target.text;
  throw new InvalidTarget(
    `the target ${quote(target.text)} matches no known host${unmet ? didYouMean(written, spellings, 3) : ''}`,
  );
}

export function isSingleName(target: Target): boolean {
  return termsOf(target).length === 1 && target.hosts[0]?.kind === 'name';
}

/** The end of the one subject that reaches exactly the target's hosts, if there is such a subject. */
export function broadcastRoute(target: Target): string | undefined {
  const [term, ...others] = termsOf(target);
  if (target.pick || others.length) return undefined;
  if (term?.kind === 'label' && term.value !== '*') return `label.${term.key}.${term.value}`;
  return term?.kind === 'all' ? '_all' : undefined;
}

export function hostRoute(machineId: string): string {
  return `host.${machineId}`;
}

/** Every subject end that a host listens on. */
export function routesOf({ machine_id, labels }: Omit<Addressable, 'hostname'>): string[] {
  const prefixes = Object.entries(labels).flatMap(([key, value]) =>
    value.split('.').map((_, index, parts) => `label.${key}.${parts.slice(0, index + 1).join('.')}`),
  );
  return ['_all', hostRoute(machine_id), ...prefixes];
}
