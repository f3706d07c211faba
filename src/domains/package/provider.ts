import { NotFound } from '../../host/errors.ts';
import { exists, requireRoot, requireTool } from '../../host/platform.ts';
import type { JobContext, Provider } from '../../host/provider.ts';
import { tool } from '../../host/run.ts';
import type { Step } from '../../host/step.ts';
import { listSome, plural } from '../../text/phrases.ts';
import { Apt, policyOf } from './apt.ts';
import type { packageOperations } from './operations.ts';
import {
  aptName,
  DPKG_FORMAT,
  type Move,
  type Package,
  type Policy,
  parseKeptBack,
  parsePackages,
  parseSimulation,
  parseUpgradable,
} from './parse.ts';

const REFRESH = 'refresh the package lists';

async function nativeArchitecture(): Promise<string> {
  await requireTool('apt-get');
  return (await tool('dpkg', ['--print-architecture'])).trim();
}

async function allRecords(native: string): Promise<Package[]> {
  return parsePackages(await tool('dpkg-query', ['--show', `--showformat=${DPKG_FORMAT}`]), native);
}

/** dpkg's record of the package that apt takes the name to mean. */
async function recordOf(given: string): Promise<Package | undefined> {
  const native = await nativeArchitecture();
  const [bare = '', architecture] = given.split(':');
  const records = await allRecords(native);
  const exact = records.find(({ name }) => name === aptName(bare, architecture, native));
  if (exact || architecture || !records.some(({ name }) => name.startsWith(`${bare}:`))) return exact;
  // A bare name means a foreign package only where no native one exists.
  const meant = await policyOf(bare);
  return records.find(({ name }) => name === meant?.name);
}

function isPresent({ status }: Package): boolean {
  return status !== 'not-installed' && status !== 'config-files';
}

async function requireInstalled(name: string): Promise<Package> {
  const record = await recordOf(name);
  if (!record || !isPresent(record)) throw new NotFound(`package ${name} is not installed`);
  return record;
}

function refuseHeld(record?: Package): void {
  if (record?.held) throw new Error(`package ${record.name} is held: unhold it first`);
}

/** Why the lists cannot give this package, if they cannot. */
function lack(name: string, version: string | undefined, policy: Policy | undefined): string | undefined {
  if (!policy) return `no package is called ${name}`;
  if (!policy.versions.length) return `no source offers ${name}: it is a virtual package, or an obsolete one`;
  if (version ? policy.versions.includes(version) : policy.candidate) return undefined;
  return `${name} has no version ${version ?? 'that apt may choose'}; the sources offer ${listSome(policy.versions)}`;
}

function diffOf(moves: Move[]): string {
  const lines = ({ name, from, to }: Move): string[] => {
    if (from === to) return [to ? ` ${name} ${to} (to be configured)` : `-${name} (configuration files)`];
    return [from && `-${name} ${from}`, to && `+${name} ${to}`].filter((line) => line !== undefined);
  };
  return `${moves.flatMap(lines).join('\n')}\n`;
}

/** The diff names every package that apt would touch, and the description any other that it would remove. */
async function aptStep(apt: Apt, verb: string, name: string, args: string[]): Promise<Step> {
  const moves = parseSimulation(await apt.simulate(args));
  const others = moves.filter((move) => !move.to && move.name !== name).map((move) => move.name);
  const description = `${verb}${others.length ? `, and remove ${listSome(others)}` : ''}`;
  return { description, diff: diffOf(moves), run: () => apt.get(args) };
}

async function installSteps(
  { name, version, lock_timeout }: { name: string; version?: string; lock_timeout: number },
  record: Package | undefined,
  context: JobContext,
): Promise<Step[]> {
  requireRoot('install packages');
  refuseHeld(record);
  const apt = new Apt(context, lock_timeout);
  const verb = `install ${name}${version ? ` ${version}` : ''}`;
  const args = [
    ...(version ? ['--allow-downgrades'] : []),
    ...(record?.status === 'half-installed' ? ['--reinstall'] : []),
    ...['install', '--', version ? `${name}=${version}` : name],
  ];
  // apt-get gets only names that the lists have, because it reads "name-" as an order to remove.
  const policy = await policyOf(name);
  if (policy && !lack(name, version, policy)) return [await aptStep(apt, verb, policy.name, args)];
  const install = async (): Promise<void> => {
    const reason = lack(name, version, await policyOf(name));
    if (reason) throw new Error(reason);
    // No dry run could have shown what this would remove.
    await apt.get(['--no-remove', ...args]);
  };
  return [
    { description: `${REFRESH}, which do not offer it yet`, run: () => apt.refreshWhatAnswers() },
    { description: verb, run: install },
  ];
}

function markStep(verb: 'hold' | 'unhold', { name }: Package, apt: Apt): Step {
  requireRoot(`${verb} packages`);
  return { description: `${verb} ${name}`, run: () => apt.run('apt-mark', [verb, '--', name]) };
}

export const packageProvider: Provider<typeof packageOperations> = {
  package: {
    list: async () => ({ packages: (await allRecords(await nativeArchitecture())).filter(isPresent) }),

    get: async ({ name }) => ({ packages: [await requireInstalled(name)] }),

    async listUpdates() {
      const native = await nativeArchitecture();
      return { updates: parseUpgradable(await tool('apt', ['list', '--upgradable']), native) };
    },

    async install(input, context) {
      const { name, version } = input;
      const record = await recordOf(name);
      if (record?.status === 'installed' && (version ?? record.version) === record.version) {
        return { steps: [], result: { name, version: record.version } };
      }
      return { steps: await installSteps(input, record, context), result: { name } };
    },

    async remove({ name, purge, lock_timeout }, context) {
      const record = await recordOf(name);
      const remains = record && (isPresent(record) || (purge && record.status === 'config-files'));
      if (!remains) return { steps: [], result: { name } };
      requireRoot('remove packages');
      refuseHeld(record);
      const verb = purge ? 'purge' : 'remove';
      const apt = new Apt(context, lock_timeout);
      return {
        steps: [await aptStep(apt, `${verb} ${name}`, record.name, [verb, '--', record.name])],
        result: { name },
      };
    },

    async update({ lock_timeout }, context) {
      await requireTool('apt-get');
      requireRoot(REFRESH);
      return { steps: [{ description: REFRESH, always: true, run: () => new Apt(context, lock_timeout).refresh() }] };
    },

    async upgrade({ name, lock_timeout }, context) {
      await requireTool('apt-get');
      const record = name === undefined ? undefined : await requireInstalled(name);
      if (record?.held) {
        context.warn(`${record.name} is held, and stays at ${record.version}`);
        return { steps: [] };
      }
      const apt = new Apt(context, lock_timeout);
      const args = record
        ? ['--only-upgrade', '--no-remove', 'install', '--', record.name]
        : ['--with-new-pkgs', 'upgrade'];
      const simulation = await apt.simulate(args);
      const keptBack = parseKeptBack(simulation);
      if (keptBack.length) context.warn(`kept back by a hold or by their dependencies: ${listSome(keptBack, 20)}`);
      const moves = parseSimulation(simulation);
      if (!moves.length) return { steps: [] };
      requireRoot('upgrade packages');
      const upgraded = moves.flatMap(({ name, from, to }) =>
        from && to && from !== to ? { name, current_version: from, new_version: to } : [],
      );
      const run = async (): Promise<void> => {
        await apt.get(args);
        if (await exists('/run/reboot-required')) context.warn('the host needs a reboot to finish its upgrades');
      };
      const description = `upgrade ${name ?? plural(upgraded.length, 'package')}`;
      return { steps: [{ description, diff: diffOf(moves), run }], result: { upgraded } };
    },

    async hold({ name, lock_timeout }, context) {
      const record = await requireInstalled(name);
      return { steps: record.held ? [] : [markStep('hold', record, new Apt(context, lock_timeout))], result: { name } };
    },

    async unhold({ name, lock_timeout }, context) {
      const record = await recordOf(name);
      return {
        steps: record?.held ? [markStep('unhold', record, new Apt(context, lock_timeout))] : [],
        result: { name },
      };
    },
  },
};
