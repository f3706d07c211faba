// Puts the configuration together: flags beat the environment, which beats the file.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { nearest } from '../text/phrases.ts';
import { type Config, RENAMED, schema } from './schema.ts';
import { boolean, type Given, refuse, Setting, UsageError } from './setting.ts';
import { SYSTEM_STATE_DIR } from './state-files.ts';

const DEFAULT_FILE = '/etc/osapi/osapi.yaml';
const ESCALATION = 'agent.privilege_escalation.enabled';
/** Maps whose entries can each have a variable: OSAPI_AGENT_LABELS_GROUP. */
const OPEN_MAPS = ['agent.labels', 'agent.facts.custom'];
/** What `advertise` turns on, unless it is set otherwise. */
const ADVERTISED = {
  'controller.api.host': '0.0.0.0',
  'nats.server.host': '0.0.0.0',
  'controller.pki.enabled': 'true',
};
const ANY_DISTANCE = Number.POSITIVE_INFINITY;

type Values = Map<string, Given>;

export interface Sources {
  file?: string;
  env?: NodeJS.ProcessEnv;
  /** By key. */
  flags?: Record<string, Given>;
}

function flatten(group: object, prefix = ''): [string, Setting<unknown>][] {
  return Object.entries(group).flatMap(([key, inner]): [string, Setting<unknown>][] =>
    inner instanceof Setting ? [[prefix + key, inner]] : flatten(inner, `${prefix}${key}.`),
  );
}

export const SETTINGS: ReadonlyMap<string, Setting<unknown>> = new Map(flatten(schema));

export function variableOf(key: string): string {
  return `OSAPI_${key.replaceAll('.', '_').toUpperCase()}`;
}

function within(key: string, prefix: string): boolean {
  return key === prefix || key.startsWith(`${prefix}.`);
}

function modern(key: string): string | null {
  const [old, current] = RENAMED.find(([prefix]) => within(key, prefix)) ?? ['', ''];
  return current === null ? null : current + key.slice(old.length);
}

function unknownKey(key: string, given: Given): never {
  const depth = key.split('.').length;
  const keys = [...SETTINGS.keys()];
  const endings = [key, key.slice(key.lastIndexOf('.') + 1)];
  const misplaced = endings.flatMap((ending) =>
    nearest(
      key,
      keys.filter((known) => known.endsWith(`.${ending}`)),
      ANY_DISTANCE,
    ),
  );
  const siblings = keys.map((known) => known.split('.').slice(0, depth).join('.'));
  const [near] = [...nearest(key, siblings, 2), ...misplaced, ...nearest(key, siblings, ANY_DISTANCE)];
  return refuse(given, `is not a known key; the nearest is ${near}`);
}

function collect(given: Given, written: string, values: Values): void {
  const key = modern(written);
  if (key === null) return;
  if (key === ESCALATION) {
    if (given.value !== null && boolean(given)) refuse(given, 'is not supported: run the agent as root');
    return;
  }
  if (SETTINGS.has(key)) {
    const earlier = values.get(key);
    if (earlier) refuse(given, `sets ${key} again, after ${earlier.where}`);
    if (given.value !== null && given.value !== '') values.set(key, given);
    return;
  }
  const known = [...SETTINGS.keys(), ESCALATION, ...RENAMED.map(([old]) => old)];
  if (key && !known.some((inner) => within(inner, key))) unknownKey(key, given);
  if (given.value === null) return;
  if (!(given.value instanceof Map)) refuse(given, 'must be a map of keys to values');
  for (const [name, inner] of given.value) collect(inner, written ? `${written}.${name}` : name, values);
}

async function fromEnvironment(env: NodeJS.ProcessEnv, values: Values): Promise<void> {
  const variables = Object.entries(env).filter(([name, value]) => name.startsWith('OSAPI_') && value);
  if (!variables.length) return;
  const keys = new Map([...SETTINGS.keys()].map((key) => [variableOf(key), key]));
  // Older spellings come first, so that today's win, and whole maps before their entries.
  variables.sort(([a], [b]) => Number(keys.has(a)) - Number(keys.has(b)));
  const entries: [string, string, Given][] = [];
  for (const [written, value = ''] of variables) {
    const [old, current] = RENAMED.find(([prefix]) => `${written}_`.startsWith(`${variableOf(prefix)}_`)) ?? [];
    const name = old && current ? written.replace(variableOf(old), variableOf(current)) : written;
    const key = keys.get(name);
    const map = OPEN_MAPS.find((candidate) => name.startsWith(`${variableOf(candidate)}_`));
    const given = { value, where: written };
    if (map) entries.push([map, name.slice(variableOf(map).length + 1).toLowerCase(), given]);
    if (!key) continue;
    const structured = SETTINGS.get(key)?.fallback === '' && /^(\{|\[[\s"'{\]])/.test(value);
    values.set(key, structured ? (await import('./yaml-values.ts')).parseYaml(value, written) : given);
  }
  for (const [map, name, given] of entries) {
    const earlier = values.get(map);
    if (earlier && !(earlier.value instanceof Map)) refuse(given, `cannot be combined with ${earlier.where}`);
    const kept = earlier?.value instanceof Map ? earlier.value : [];
    values.set(map, { where: given.where, value: new Map([...kept, [name, given]]) });
  }
}

function build(group: object, values: Values, prefix = ''): unknown {
  const entries = Object.entries(group).map(([name, inner]) => {
    const where = prefix + name;
    if (!(inner instanceof Setting)) return [name, build(inner, values, `${where}.`)];
    const given = values.get(where) ?? (inner.fallback === undefined ? undefined : { value: inner.fallback, where });
    return [name, given && inner.read(given)];
  });
  return Object.fromEntries(entries);
}

function defaultStateDir(env: NodeJS.ProcessEnv): string {
  if (process.geteuid?.() === 0) return SYSTEM_STATE_DIR;
  return join(env.XDG_STATE_HOME || join(homedir(), '.local/state'), 'osapi');
}

function checkTogether(config: Config, values: Values): void {
  const need = (cause: string, key: string): void => {
    const value = values.get(key)?.value;
    if (!value || (Array.isArray(value) && !value.length))
      throw new UsageError(`${values.get(cause)?.where} needs ${key} too`);
  };
  for (const tls of ['controller.api', 'nats.server', 'controller.nats', 'agent.nats'].map((key) => `${key}.tls`)) {
    if (values.has(`${tls}.cert`)) need(`${tls}.cert`, `${tls}.key`);
    if (values.has(`${tls}.key`)) need(`${tls}.key`, `${tls}.cert`);
  }
  for (const side of ['controller', 'agent'] as const) {
    const { type } = config[side].nats.auth;
    const keys = { none: [], user_pass: ['username', 'password'], nkey: ['nkey_file'] }[type ?? 'none'];
    for (const key of keys) need(`${side}.nats.auth.type`, `${side}.nats.auth.${key}`);
  }
  const { type } = config.nats.server.auth;
  if (type && type !== 'none') need('nats.server.auth.type', `nats.server.auth.${type === 'nkey' ? 'nkeys' : 'users'}`);
  if (config.controller.notifications.notifier === 'webhook') {
    need('controller.notifications.notifier', 'controller.notifications.webhook.url');
  }
}

export async function loadConfig({ file, env = process.env, flags = {} }: Sources): Promise<Config> {
  const values: Values = new Map();
  const path = file ?? (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined);
  if (path !== undefined) collect((await import('./yaml-file.ts')).readYamlFile(path), '', values);
  await fromEnvironment(env, values);
  for (const [key, given] of Object.entries(flags)) values.set(key, given);
  for (const [key, value] of Object.entries(values.has('advertise') ? ADVERTISED : {})) {
    if (!values.has(key)) values.set(key, { value, where: 'advertise' });
  }
  const enrols = values.get('controller.pki.enabled');
  if (enrols && !values.has('agent.pki.enabled')) values.set('agent.pki.enabled', enrols);
  const built = build(schema, values) as Config;
  const config = { ...built, state_dir: resolve(built.state_dir ?? defaultStateDir(env)) };
  checkTogether(config, values);
  return config;
}
