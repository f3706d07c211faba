// Reads units from systemd.
import { NotFound } from '../../host/errors.ts';
import { readText, requireSystemd } from '../../host/platform.ts';
import { tool, tryTool } from '../../host/run.ts';
import type { Service } from './operations.ts';

// biome-ignore format: a list
const PROPERTIES = [
  'Id', 'Description', 'LoadState', 'ActiveState', 'SubState', 'UnitFileState', 'MainPID', 'Type',
  'NeedDaemonReload', 'FragmentPath', 'ControlGroup', 'InvocationID', 'TriggeredBy',
] as const;

/** A property that the unit's type does not have is empty. */
export type Unit = Record<(typeof PROPERTIES)[number], string>;

export function unitName(name: string): string {
  return /\.(service|timer|socket|path)$/.test(name) ? name : `${name}.service`;
}

export function isTemplate(unit: string): boolean {
  return /^[^@]+@\.\w+$/.test(unit);
}

/** Of `systemctl show`, which parts units with an empty line. */
export function parseUnits(text: string): Unit[] {
  const units = text.split('\n\n').map((block) => {
    const lines = block.split('\n');
    const read = (key: string): string => lines.find((line) => line.startsWith(`${key}=`))?.slice(key.length + 1) ?? '';
    return Object.fromEntries(PROPERTIES.map((key) => [key, read(key)])) as Unit;
  });
  return units.filter((unit) => unit.Id);
}

/** Of `systemctl list-unit-files`: each file's state. */
export function parseUnitFiles(text: string): Map<string, string> {
  return new Map([...text.matchAll(/^(\S+\.service) +(\S+)/gm)].map(([, name = '', state = '']) => [name, state]));
}

/** A pattern matches the units that systemd has in memory. */
export async function showUnits(namesOrPatterns: string[]): Promise<Unit[]> {
  await requireSystemd();
  return parseUnits(await tool('systemctl', ['show', '--all', `--property=${PROPERTIES}`, '--', ...namesOrPatterns]));
}

/** Also answers for a unit that does not exist. Systemd loads a template only through an instance, so one is made up. */
export async function showUnit(name: string): Promise<Unit> {
  const [unit] = await showUnits([isTemplate(name) ? name.replace('@', '@osapi') : name]);
  if (!unit) throw new Error(`systemd said nothing about ${name}`);
  return isTemplate(name) ? { ...unit, Id: name } : unit;
}

export function isRunning({ ActiveState }: Unit): boolean {
  return ActiveState !== 'inactive' && ActiveState !== 'failed';
}

/** A unit whose file is gone still counts while it runs. */
export function isKnown(unit: Unit): boolean {
  return unit.LoadState !== 'not-found' || isRunning(unit);
}

/** Asks the disk: the state that systemd has in memory misses links made by hand, and System V scripts. */
export async function unitFileState(id: string): Promise<string> {
  return (await tryTool('systemctl', ['is-enabled', '--', id])).stdout.trim();
}

export async function existingUnit(name: string): Promise<Unit> {
  const id = unitName(name);
  if (isTemplate(id)) throw new Error(`${id} is a template: name an instance, such as ${id.replace('@', '@one')}`);
  const unit = await showUnit(id);
  if (!isKnown(unit)) throw new NotFound(`there is no unit named ${id}`);
  return { ...unit, UnitFileState: await unitFileState(unit.Id) };
}

export function describeService(unit: Unit): Service {
  return {
    name: unit.Id,
    status: unit.ActiveState,
    enabled: unit.UnitFileState.startsWith('enabled'),
    unit_file_state: unit.UnitFileState,
    description: unit.Description,
    pid: Number(unit.MainPID),
  };
}

/** Those in memory and those only on disk, each once, under its own name. */
export async function listServices(): Promise<Service[]> {
  await requireSystemd();
  const files = parseUnitFiles(await tool('systemctl', ['list-unit-files', '--type=service', '--no-legend', '--full']));
  const names = [...files].filter(([name, state]) => !isTemplate(name) && state !== 'bad').map(([name]) => name);
  const units = new Map((await showUnits(['*.service', ...names])).filter(isKnown).map((unit) => [unit.Id, unit]));
  return [...units.values()]
    .map((unit) => describeService({ ...unit, UnitFileState: files.get(unit.Id) ?? unit.UnitFileState }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Whether stopping the unit ends this agent. */
export async function runsThisAgent({ ControlGroup }: Unit): Promise<boolean> {
  const groups = (await readText('/proc/self/cgroup'))?.split('\n') ?? [];
  return ControlGroup !== '' && groups.some((line) => `${line}/`.includes(`:${ControlGroup}/`));
}

/** The unit's last log lines since a time, or nothing when the journal cannot be read. */
export async function recentLog(id: string, since: number): Promise<string> {
  const options = [`--unit=${id}`, `--since=@${(since / 1000).toFixed(3)}`, '--lines=15', '--output=cat', '--quiet'];
  // The journal takes lines in on its own time, and the last ones say why.
  await tryTool('journalctl', ['--sync'], { timeoutMs: 5000 }).catch(() => {});
  return (await tool('journalctl', options).catch(() => '')).trim().slice(-4000);
}
