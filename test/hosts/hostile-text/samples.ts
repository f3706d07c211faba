// A valid input for each operation that takes any, with every text field filled. Fields that exclude each other take
// several samples.
import type { InputOf, Shape } from '../../../src/catalog/definition.ts';
import type { operations } from '../../../src/catalog/operations.ts';
import { BUSYBOX_IMAGE } from '../../harness/docker-registry.ts';

type Catalog = typeof operations;
type SampleOf<D> = D extends { input: Shape } ? InputOf<D> | InputOf<D>[] : never;
type Samples = { [Service in keyof Catalog]?: { [Verb in keyof Catalog[Service]]?: SampleOf<Catalog[Service][Verb]> } };

/** A stored template that prints its variables. */
export const TEMPLATE = 'variables';
export const DEPLOYED = '/srv/deployed/file';
export const SYSCTL_KEY = 'net.ipv4.tcp_fin_timeout';
/** A user, a group, a cron entry and a running container have this name. Nothing is called `fresh`. */
export const EXISTING = 'existing';

const key = 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIBxFgwH91veAOFrijZjNbAbk4578pleB66vmmpoP9eB4 ann@laptop';
const otherKey =
  'ecdsa-sha2-nistp256 AAAAE2VjZHNhLXNoYTItbmlzdHAyNTYAAAAIbmlzdHAyNTYAAABBBMSe4ETOyvbLnRyWjUqKeIgU9nWExGtAbPGNDsVJyT0rOSOjeTdEk/3vmUY1+VjfFzY3A1GL8WrKZwHCQREn1aY= ann@desk';
const existing = { name: EXISTING };
const fresh = { name: 'fresh' };
const container = { id: EXISTING };
const image = { image: BUSYBOX_IMAGE };
const link = { interface_name: 'eth1' };
const unit = { name: 'cron' };
const installed = { name: 'tzdata' };
const stored = { ...fresh, object: TEMPLATE };
const rendering = { content_type: 'template' as const, vars: { colour: 'green' } };
const profile = { home: '/srv/homes/one', shell: '/bin/dash', groups: ['adm'] };
const password_hash = '$6$salt$hash';
const logFilters = { since: '1h', priority: 'debug' };
const parameter = { key: SYSCTL_KEY, value: '45' };
const routes = { ...link, routes: [{ to: '10.8.0.0/24', via: '10.9.0.1' }] };
const addressing = {
  name: 'eth1',
  addresses: ['10.9.0.2/24'],
  gateway4: '10.9.0.1',
  gateway6: 'fd00::1',
  mac_address: '02:00:00:12:34:56',
};
const cronEntries = (name: string) => [
  { name, object: TEMPLATE, schedule: '0 0 30 2 *', user: 'root', ...rendering },
  { name, object: TEMPLATE, interval: 'monthly' as const },
];
/** The longest delay, so that the host is long gone by then. */
const power = { delay: 604_800, message: 'maintenance' };

export const samples: Samples = {
  certificate: { create: stored, update: stored, delete: fresh },
  command: {
    exec: { command: 'printf', args: ['%s', 'word'], cwd: '/srv' },
    shell: { command: 'pwd', cwd: '/srv' },
  },
  cron: { get: existing, create: cronEntries('fresh'), update: cronEntries(EXISTING), delete: fresh },
  dns: { get: link, update: { ...link, servers: ['10.9.0.53'], search_domains: ['example.test'] }, delete: link },
  docker: {
    list: { state: 'all' },
    inspect: container,
    create: {
      ...image,
      ...fresh,
      hostname: 'inside',
      dns: ['10.9.0.53'],
      command: ['echo', 'word'],
      env: ['COLOUR=green'],
      ports: ['127.0.0.1:8080:80'],
      volumes: ['data:/data'],
      auto_start: false,
    },
    start: container,
    stop: container,
    remove: container,
    exec: {
      ...container,
      // The shell's own `env` would leave out a variable with an odd name.
      command: ['sh', '-c', 'pwd; cat /proc/$$/environ; echo "$1"', 'sh', 'word'],
      env: ['COLOUR=green'],
      working_dir: '/www',
    },
    pull: image,
    imageRemove: image,
  },
  file: {
    deploy: { object_name: TEMPLATE, path: DEPLOYED, mode: '0644', owner: 'root', group: 'root', ...rendering },
    undeploy: { path: DEPLOYED },
    status: { path: DEPLOYED },
  },
  group: { get: existing, create: fresh, update: { ...existing, members: [EXISTING] }, delete: fresh },
  hostname: { update: { hostname: 'renamed' } },
  interface: { get: { name: 'eth1' }, create: addressing, update: addressing, delete: { name: 'eth1' } },
  log: { query: { ...logFilters, source: 'backup' }, queryUnit: { ...logFilters, ...unit } },
  ntp: { create: { servers: ['10.9.0.123'] }, update: { servers: ['10.9.0.123'] } },
  package: {
    get: installed,
    install: { ...installed, version: '1.0' },
    remove: installed,
    upgrade: installed,
    hold: installed,
    unhold: installed,
  },
  ping: { do: { address: '127.0.0.1' } },
  power: { reboot: power, shutdown: power },
  process: { get: { pid: 1 }, signal: { pid: 1, signal: 'CONT' } },
  route: { get: link, create: routes, update: routes, delete: link },
  service: {
    get: unit,
    create: stored,
    update: stored,
    delete: fresh,
    start: unit,
    stop: unit,
    restart: unit,
    enable: unit,
    disable: unit,
  },
  sshKey: {
    list: existing,
    add: { ...existing, key, more_keys: [otherKey], exclusive: true },
    remove: { ...existing, fingerprint: 'SHA256:2OAGVfly48MUw2aDLBjV+UGv68cajz+JbjNnfrT0loM' },
  },
  sysctl: { get: { key: SYSCTL_KEY }, create: parameter, update: parameter, delete: { key: SYSCTL_KEY } },
  timezone: { update: { timezone: 'Europe/Berlin' } },
  user: {
    get: existing,
    create: [
      { ...fresh, ...profile },
      { ...fresh, password: 'secret' },
      { ...fresh, password_hash },
    ],
    update: { ...existing, ...profile },
    delete: fresh,
    password: [
      { ...existing, password: 'secret' },
      { ...existing, password_hash },
    ],
  },
};
