// For each field whose schema lets some hostile text through: how to see, on the host, that it arrived as it was sent.
import type { AnyResult } from '../../../src/catalog/job-shapes.ts';
import type { Client } from '../../../src/sdk/index.ts';
import { DEPLOYED, EXISTING, SYSCTL_KEY, TEMPLATE } from './samples.ts';

export interface Trial {
  text: string;
  /** What the sample has in the field. */
  valid: string;
  client: Client;
  target: string;
  /** Runs the operation with the text in the field. Rejects when the host refuses it. */
  send(): Promise<AnyResult>;
  /** Runs a script on the host, with the text as `$1`. */
  sh(script: string): Promise<string>;
}

/** Gives something that holds the text, and leaves the host ready for the next trial. */
export type Witness = (trial: Trial) => Promise<unknown>;

function shownBy(script: string): Witness {
  return ({ send, sh }) => send().then(() => sh(script));
}

/** Gives the text if the file, whose path may hold `$1`, is there before and gone after. */
function removes(path: string): Witness {
  return async (trial) =>
    (await trial.sh(`test -f "${path}" && echo there`)) && shownBy(`test -e "${path}" || printf %s "$1"`)(trial);
}

function fields(operations: string[], names: string[], witness: Witness): Record<string, Witness> {
  return Object.fromEntries(operations.flatMap((operation) => names.map((name) => [`${operation} ${name}`, witness])));
}

const printed: Witness = async ({ send }) => (await send()).stdout;

/** For the name of a program or folder. None has a hostile name, so with one the host must fail. */
const mustExist: Witness = ({ send, valid }) => send().then(() => valid);

const deploy = ({ client, target, text }: Trial): Promise<unknown> =>
  client.file.deploy(target, { object_name: TEMPLATE, path: text, vars: { colour: 'green' } });

const ifPassword = (user: string): string =>
  `perl -e '$hash = (getpwnam "${user}")[1]; print $ARGV[0] if crypt($ARGV[0], $hash) eq $hash' -- "$1"`;
const cronScript = (name: string): string => `cat /usr/local/libexec/osapi-cron/${name}`;
const createCron = ({ client, target, text }: Trial): Promise<unknown> =>
  client.cron.create(target, { name: text, object: TEMPLATE, schedule: '@yearly' });
const crontab = 'cat "/etc/cron.d/osapi-$1"';
const liveValue = shownBy(`sysctl -n ${SYSCTL_KEY}`);
const VARS = ['vars', 'vars.key'];

export const witnesses: Record<string, Witness> = {
  'command.exec args': printed,
  ...fields(['command.exec', 'command.shell'], ['command', 'cwd'], mustExist),

  ...fields(['file.deploy'], VARS, shownBy(`cat ${DEPLOYED}`)),
  'file.deploy path': shownBy('find /srv/deployed -type f'),
  'file.status path': async (trial) => deploy(trial).then(async () => (await trial.send()).path),
  'file.undeploy path': (trial) => deploy(trial).then(() => removes('$1')(trial)),

  'cron.get name': (trial) => createCron(trial).then(trial.send),
  'cron.create name': (trial) =>
    shownBy(crontab)(trial).finally(() => trial.client.cron.delete(trial.target, { name: trial.text })),
  'cron.update name': (trial) => createCron(trial).then(() => shownBy(`${crontab} | grep '^0 0 30'`)(trial)),
  'cron.delete name': (trial) => createCron(trial).then(() => removes('/etc/cron.d/osapi-$1')(trial)),
  ...fields(['cron.update'], VARS, shownBy(cronScript(EXISTING))),
  ...fields(['cron.create'], VARS, (trial) =>
    shownBy(cronScript('fresh'))(trial).finally(() => trial.client.cron.delete(trial.target, { name: 'fresh' })),
  ),

  ...fields(['docker.exec'], ['command', 'env', 'working_dir'], printed),
  ...fields(['docker.create'], ['command', 'env', 'volumes'], async (trial) =>
    JSON.parse(await shownBy('docker inspect fresh; docker rm fresh >/dev/null')(trial)),
  ),

  'log.query source': async ({ send, sh }) => {
    await sh(`printf 'SYSLOG_IDENTIFIER=%s\\nMESSAGE=hello\\n' "$1" | logger --journald; journalctl --sync`);
    return (await send()).entries;
  },

  // The countdown starts only after the result.
  ...fields(
    ['power.reboot', 'power.shutdown'],
    ['message'],
    shownBy(`
      until pid=$(pgrep -xf 'sleep 604800'); do sleep 0.05; done
      tr '\\0' '\\n' </proc/$pid/environ
      systemctl stop osapi-power`),
  ),

  ...fields(['sshKey.add'], ['key', 'more_keys'], shownBy(`cat /home/${EXISTING}/.ssh/authorized_keys`)),

  'sysctl.create value': (trial) =>
    trial.client.sysctl.delete(trial.target, { key: SYSCTL_KEY }).then(() => liveValue(trial)),
  'sysctl.update value': (trial) =>
    trial.client.sysctl.create(trial.target, { key: SYSCTL_KEY, value: '50' }).then(() => liveValue(trial)),

  ...fields(['user.create'], ['home', 'shell'], shownBy('getent passwd fresh; userdel fresh')),
  'user.create password': shownBy(`${ifPassword('fresh')}; userdel fresh`),
  ...fields(
    ['user.update'],
    ['home', 'shell'],
    shownBy(`getent passwd ${EXISTING}; usermod -d /home/${EXISTING} ${EXISTING}`),
  ),
  'user.password password': shownBy(ifPassword(EXISTING)),
};
