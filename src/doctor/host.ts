// The host's clock, and the tools that the domains run.
import { agentUser, exists, hasSystemd, isRoot } from '../host/platform.ts';
import { hasTool, tryTool } from '../host/run.ts';
import { formatDuration } from '../text/duration.ts';
import { type Finding, ok, warning } from './finding.ts';

/** The Date header has whole seconds, and takes time to arrive. */
const SKEW_MS = 5000;
const SET_CLOCK = 'install chrony, or run timedatectl set-ntp true';

type Need = [domains: string, debianPackage: string, isThere: () => Promise<boolean>];

const NEEDS: readonly Need[] = [
  ['service, log, power and network', 'systemd-sysv', hasSystemd],
  ['certificate', 'ca-certificates', () => hasTool('update-ca-certificates')],
  ['cron', 'cron', async () => (await hasTool('cron')) || hasTool('crond')],
  ['docker', 'docker.io', async () => (await hasTool('dockerd')) || hasTool('docker')],
  ['network changes', 'netplan.io', () => hasTool('netplan')],
  ['network ping', 'iputils-ping', () => hasTool('ping')],
  ['ntp', 'chrony', () => hasTool('chronyc')],
  ['package', 'apt', () => hasTool('apt-get')],
  ['timezone', 'tzdata', () => exists('/usr/share/zoneinfo')],
  ['user and group', 'passwd', () => hasTool('useradd')],
];

export async function checkTools(): Promise<Finding[]> {
  const present = await Promise.all(NEEDS.map(([, , isThere]) => isThere()));
  const findings = NEEDS.filter((_, index) => !present[index]).map(([domains, name]) =>
    warning(`this host skips jobs for ${domains}`, `if you need them, install ${name}`),
  );
  if (!isRoot()) findings.push(warning(`an agent that runs as ${agentUser()} can change little`, 'run it as root'));
  return findings.length ? findings : [ok('every domain has its tools')];
}

/** `aheadMs` is of the controller's clock, if one answered. */
export async function checkClock(aheadMs: number | undefined): Promise<Finding[]> {
  if (aheadMs !== undefined && Math.abs(aheadMs) > SKEW_MS) {
    const skew = `${formatDuration(Math.abs(aheadMs))} ${aheadMs > 0 ? 'ahead of' : 'behind'}`;
    return [warning(`this clock is ${skew} the controller's`, `on whichever is wrong, ${SET_CLOCK}`)];
  }
  const query = ['show', '--value', '--property=NTPSynchronized'];
  const asked = (await hasSystemd()) ? await tryTool('timedatectl', query).catch(() => undefined) : undefined;
  const state = asked?.stdout.trim();
  if (state === 'no') return [warning('this clock is not synchronized', SET_CLOCK)];
  if (state === 'yes') return [ok('this clock is synchronized')];
  if (aheadMs !== undefined) return [ok("this clock agrees with the controller's")];
  return [warning('there is no controller or timedatectl to check this clock by', 'compare date with a good clock')];
}
