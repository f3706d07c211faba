import { readdir, readFile, readlink, rename, rm, symlink } from 'node:fs/promises';
import { syncFolder, temporaryPath } from '../../host/atomic-file.ts';
import { Unsupported } from '../../host/errors.ts';
import { fileSteps } from '../../host/file-steps.ts';
import { isMountPoint } from '../../host/mounts.ts';
import { exists, hasSystemd, readText, requireLinux, requireRoot } from '../../host/platform.ts';
import type { Provider } from '../../host/provider.ts';
import { hasTool, tool, tryTool } from '../../host/run.ts';
import type { Step } from '../../host/step.ts';
import { didYouMean } from '../../text/phrases.ts';
import type { timezoneOperations } from './operations.ts';

const ZONES = '/usr/share/zoneinfo';
const LOCALTIME = '/etc/localtime';
const NAME_FILE = '/etc/timezone';
/** These lie among the zones, and are not zones. The clocks under right/ are off by the leap seconds. */
const NOT_A_ZONE = /^(posix\/|right\/|localtime$|posixrules$)/;

/** `undefined` where /etc/localtime is a copy, or missing. */
async function linkedZone(): Promise<string | undefined> {
  return /zoneinfo\/(?:posix\/)?(.+)$/.exec(await readlink(LOCALTIME).catch(() => ''))?.[1];
}

function zoneData(path: string): Promise<Buffer | undefined> {
  return readFile(path).then(
    (data) => (data.toString('latin1', 0, 4) === 'TZif' ? data : undefined),
    () => undefined,
  );
}

async function currentZone(): Promise<string> {
  const [linked, data] = await Promise.all([linkedZone(), zoneData(LOCALTIME)]);
  if (!data) return 'UTC';
  if (linked) return linked;
  const named = (await readText(NAME_FILE))?.trim();
  return named && (await zoneData(`${ZONES}/${named}`))?.equals(data) ? named : 'unknown';
}

async function requireZone(zone: string): Promise<void> {
  if (!NOT_A_ZONE.test(zone) && (await zoneData(`${ZONES}/${zone}`))) return;
  if (!(await exists(ZONES))) throw new Unsupported('this host has no time zone data: install tzdata');
  const known = (await readdir(ZONES, { recursive: true })).filter((name) => name !== zone && !NOT_A_ZONE.test(name));
  throw new Error(`this host knows no time zone ${zone}${didYouMean(zone, known)}`);
}

async function setZone(zone: string): Promise<void> {
  // timedated also tells the kernel, the hardware clock and running programs. But it may be absent, and it does
  // nothing when it remembers this zone from before someone changed the link.
  if ((await hasSystemd()) && (await hasTool('timedatectl'))) await tryTool('timedatectl', ['set-timezone', zone]);
  if ((await linkedZone()) === zone) return;
  const staged = temporaryPath('/etc');
  await symlink(`${ZONES}/${zone}`, staged);
  await rename(staged, LOCALTIME).finally(() => rm(staged, { force: true }));
  await syncFolder('/etc');
}

async function linkSteps(zone: string): Promise<Step[]> {
  if ((await linkedZone()) === zone) return [];
  if (await isMountPoint(LOCALTIME)) throw new Unsupported(`${LOCALTIME} is mounted from outside this host`);
  return [{ description: `set the time zone to ${zone} (was ${await currentZone()})`, run: () => setZone(zone) }];
}

export const timezoneProvider: Provider<typeof timezoneOperations> = {
  timezone: {
    async get() {
      requireLinux();
      // Node keeps the zone that it started in, and the agent may have a TZ of its own.
      const offset = await tool('date', ['+%z'], { env: { TZ: `:${LOCALTIME}` } });
      return { timezone: await currentZone(), utc_offset: `${offset.slice(0, 3)}:${offset.slice(3, 5)}` };
    },

    async update({ timezone }) {
      requireLinux();
      await requireZone(timezone);
      const name = (await exists(NAME_FILE)) ? await fileSteps({ path: NAME_FILE, content: `${timezone}\n` }) : [];
      // The link changes last and in one move, so it never has to be put back.
      const steps = [...name, ...(await linkSteps(timezone))];
      if (steps.length) requireRoot('change the time zone');
      return { steps, result: { timezone } };
    },
  },
};
