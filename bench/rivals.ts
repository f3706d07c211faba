// Running `true` on ten test hosts: the CLI, against Ansible and ClusterShell on SSH connections that are already open.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Fleet } from '../test/harness/fleet.ts';
import { launcher, variablesOf } from '../test/harness/program.ts';
import { ensureImage } from '../test/harness/test-host/index.ts';
import { run } from '../test/harness/test-host/programs.ts';
import { type Figure, medians, type Task } from './figures.ts';

const HOSTS = 10;

/** Lets this machine in as root, and gives the options for ssh. */
async function openSsh({ system, hosts }: Fleet): Promise<string> {
  const key = join(system.folder, 'ssh-key');
  await run(['ssh-keygen', '-q', '-t', 'ed25519', '-N', '', '-f', key]);
  for (const host of hosts) {
    await host.write('/root/.ssh/authorized_keys', readFileSync(`${key}.pub`));
    await host.sh('systemctl start ssh');
  }
  const options = {
    IdentityFile: key,
    StrictHostKeyChecking: 'no',
    UserKnownHostsFile: join(system.folder, 'known-hosts'),
    ControlMaster: 'auto',
    ControlPersist: '10m',
    ControlPath: join(system.folder, 'ssh-%h'),
  };
  return Object.entries(options)
    .map(([name, value]) => `-o${name}=${value}`)
    .join(' ');
}

export async function rivals(): Promise<Figure[]> {
  await ensureImage();
  const fleet = new Fleet();
  try {
    const { network, system, hosts } = await fleet.start(Array.from({ length: HOSTS }, (_, index) => `host-${index}`));
    const ssh = await openSsh(fleet);
    const addresses = hosts.map(({ address }) => address).join();
    const settings = join(system.folder, 'ansible.cfg');
    const lines = ['[defaults]', `forks = ${HOSTS}`, 'interpreter_python = /usr/bin/python3', '[ssh_connection]'];
    writeFileSync(settings, [...lines, 'pipelining = true', `ssh_args = ${ssh}`].join('\n'));
    const variables = { HOME: system.folder, ANSIBLE_CONFIG: settings, ...variablesOf({ state_dir: system.folder }) };
    const env = ['env', ...Object.entries(variables).map(([name, value]) => `${name}=${value}`)];
    // Each of them exits with an error if any host fails.
    const command =
      (...argv: string[]): Task =>
      () =>
        run(network.wrap([...env, ...argv]));
    const ms = await medians(
      {
        osapi: command(
          process.execPath,
          launcher,
          ...'client node command exec --command true --target _all'.split(' '),
        ),
        ansible: command('ansible', 'all', '--inventory', addresses, '--module-name', 'command', '--args', 'true'),
        clush: command('clush', '-S', '--nostdin', `--options=${ssh.replaceAll('%', '%%')}`, '-w', addresses, 'true'),
      },
      { rounds: 11, warmUp: 3 },
    );
    const figure = { work: `\`true\` on ${HOSTS} hosts, from the CLI`, unit: 'ms', value: ms.osapi };
    return [
      { ...figure, against: { name: 'Ansible', value: ms.ansible }, atMost: 1 / 10 },
      { ...figure, against: { name: 'clush', value: ms.clush }, atMost: 1 / 1.5 },
    ];
  } finally {
    await fleet.close();
  }
}
