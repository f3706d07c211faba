import { NotFound } from '../../host/errors.ts';
import { exists, requireRoot } from '../../host/platform.ts';
import type { JobContext, Plan, Provider } from '../../host/provider.ts';
import type { Step } from '../../host/step.ts';
import {
  alreadyExists,
  changesHost,
  deploySteps,
  findDeployment,
  thenApply,
  undeploySteps,
} from '../file/deployment.ts';
import { loadSource } from '../file/source.ts';
import type { serviceOperations } from './operations.ts';
import {
  disableStep,
  enableStep,
  reloadSteps,
  reloadSystemd,
  restartAgentStep,
  startStep,
  stopStep,
  systemctl,
  withLog,
} from './unit-steps.ts';
import {
  describeService,
  existingUnit,
  isRunning,
  isTemplate,
  listServices,
  runsThisAgent,
  showUnit,
  showUnits,
  type Unit,
  unitFileState,
  unitName,
} from './units.ts';

const CANNOT_ENABLE: Record<string, string> = {
  static: 'it has no [Install] section, so it starts only when another unit needs it',
  indirect: 'its [Install] section only names other units',
  generated: 'a generator makes it at each boot',
  transient: 'it has no unit file that outlasts a boot',
};

interface UnitFile {
  id: string;
  path: string;
  unit: Unit;
  /** `ours` when OSAPI installed it, `foreign` when a package or a person did. */
  origin: 'ours' | 'foreign' | 'absent';
}

async function inspectUnitFile(name: string, context: JobContext): Promise<UnitFile> {
  const id = unitName(name);
  const path = `/etc/systemd/system/${id}`;
  const [unit, present] = [await showUnit(id), await exists(path)];
  if (present) return { id, path, unit, origin: (await findDeployment(path, context)) ? 'ours' : 'foreign' };
  // Until a reload, systemd remembers a file that has been removed.
  return { id, path, unit, origin: ['', path].includes(unit.FragmentPath) ? 'absent' : 'foreign' };
}

function notOurs({ id, path, unit }: UnitFile): string {
  return `${id} was not created by OSAPI (it comes from ${unit.FragmentPath || path})`;
}

async function unitFileSteps({ id, path }: UnitFile, object: string, context: JobContext): Promise<Step[]> {
  const source = await loadSource(object, {}, context);
  const access = { mode: 0o644, owner: 'root', group: 'root' };
  const steps = await deploySteps({ provider: 'service', path, source, ...access }, context);
  if (!changesHost(steps)) return steps;
  async function run(): Promise<void> {
    const since = Date.now();
    await reloadSystemd();
    const { Id, LoadState } = await showUnit(id);
    if (LoadState !== 'loaded')
      throw await withLog(`systemd does not accept ${object} as ${id} (${LoadState})`, Id, since);
  }
  return thenApply(steps, { description: 'reload systemd', run }, reloadSystemd);
}

/** Stops and disables a unit, or every instance of a template. */
async function retireSteps({ id, unit }: UnitFile): Promise<Step[]> {
  const running = (isTemplate(id) ? await showUnits([id.replace('@', '@*')]) : [unit]).filter(isRunning);
  for (const instance of running) {
    if (await runsThisAgent(instance)) throw new Error(`${instance.Id} runs this agent, which cannot delete itself`);
  }
  const state = await unitFileState(id);
  // A template is "indirect" while one of its instances is enabled.
  const disable = /^(enabled|indirect)/.test(state) ? [disableStep(id, state)] : [];
  return [...running.map(({ Id }) => stopStep(Id)), ...disable];
}

function refuseMasked({ Id, UnitFileState }: Unit): void {
  if (UnitFileState.startsWith('masked')) throw new Error(`${Id} is masked: run "systemctl unmask ${Id}" first`);
}

function plan(name: string, verb: string, steps: Step[]): Plan<{ name: string }> {
  if (changesHost(steps)) requireRoot(`${verb} services`);
  return { steps, result: { name } };
}

export const serviceProvider: Provider<typeof serviceOperations> = {
  service: {
    list: async () => ({ services: await listServices() }),

    get: async ({ name }) => ({ service: describeService(await existingUnit(name)) }),

    async create({ name, object }, context) {
      const file = await inspectUnitFile(name, context);
      const steps = file.unit.LoadState === 'masked' ? undefined : await unitFileSteps(file, object, context);
      if (steps && (file.origin === 'absent' || !changesHost(steps))) return plan(name, 'create', steps);
      if (file.origin === 'ours') return plan(name, 'create', alreadyExists(file.id, context));
      context.warn(`${notOurs(file)}, and stays as it is`);
      return plan(name, 'create', []);
    },

    async update({ name, object }, context) {
      const file = await inspectUnitFile(name, context);
      if (file.origin === 'absent') throw new NotFound(`there is no unit file for ${file.id}`);
      if (file.origin === 'foreign') throw new Error(`${notOurs(file)}, so it is not replaced`);
      const steps = await unitFileSteps(file, object, context);
      return plan(name, 'update', changesHost(steps) ? steps : [...steps, ...reloadSteps(file.unit)]);
    },

    async delete({ name }, context) {
      const file = await inspectUnitFile(name, context);
      if (file.origin === 'foreign') throw new Error(`${notOurs(file)}, so it is not deleted`);
      if (!(await findDeployment(file.path, context))) return plan(name, 'delete', []);
      const removal = await undeploySteps(file.path, context);
      const loaded = changesHost(removal) || file.unit.FragmentPath === file.path;
      const steps = [
        ...(await retireSteps(file)),
        ...(loaded ? thenApply(removal, { description: 'reload systemd', run: reloadSystemd }) : removal),
      ];
      // The file may have hidden a package's unit of the same name, which a second inspection would refuse.
      return plan(
        name,
        'delete',
        steps.map((step) => ({ ...step, always: true })),
      );
    },

    async start({ name }, context) {
      const unit = await existingUnit(name);
      if (unit.ActiveState === 'active' || unit.ActiveState === 'reloading') return plan(name, 'start', []);
      refuseMasked(unit);
      return plan(name, 'start', [...reloadSteps(unit), startStep('start', unit.Id, context)]);
    },

    async stop({ name }, context) {
      const unit = await existingUnit(name);
      const triggers = unit.TriggeredBy ? (await showUnits(unit.TriggeredBy.split(' '))).filter(isRunning) : [];
      if (triggers.length) context.warn(`${triggers.map(({ Id }) => Id).join(' or ')} can start ${unit.Id} again`);
      if (!isRunning(unit)) return plan(name, 'stop', []);
      if (!(await runsThisAgent(unit))) return plan(name, 'stop', [stopStep(unit.Id)]);
      context.warn(`${unit.Id} runs this agent: the host will not answer until it is started again`);
      const announced = {
        description: `stop ${unit.Id} once this result is stored`,
        always: true,
        run: async () => {},
      };
      return { ...plan(name, 'stop', [announced]), afterResult: () => systemctl('stop', unit.Id, '--no-block') };
    },

    async restart({ name }, context) {
      const unit = await existingUnit(name);
      refuseMasked(unit);
      const own = context.resumed || (await runsThisAgent(unit));
      const step = own ? restartAgentStep(unit.Id, context) : startStep('restart', unit.Id, context);
      return plan(name, 'restart', [...reloadSteps(unit), step]);
    },

    async enable({ name }) {
      const unit = await existingUnit(name);
      refuseMasked(unit);
      const { Id, UnitFileState: state } = unit;
      if (CANNOT_ENABLE[state]) throw new Error(`${Id} is ${state} and cannot be enabled: ${CANNOT_ENABLE[state]}`);
      return plan(name, 'enable', state === 'enabled' ? [] : [enableStep(Id)]);
    },

    async disable({ name }, context) {
      const { Id, UnitFileState: state } = await existingUnit(name);
      if (CANNOT_ENABLE[state])
        context.warn(`${Id} is ${state}, so there is nothing to disable: ${CANNOT_ENABLE[state]}`);
      return plan(name, 'disable', state.startsWith('enabled') ? [disableStep(Id, state)] : []);
    },
  },
};
