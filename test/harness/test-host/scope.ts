// A scope is a scratch folder and a cgroup. Both go, with every process inside, on close or when this process ends.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cacheDir } from './image.ts';
import { announced, scriptPath, start, stdoutOf } from './programs.ts';

export interface Scope {
  folder: string;
  /** The folder of the version 2 cgroup. */
  cgroup: string;
  /** The argv that runs a program inside the scope, under the same pid. */
  wrap(argv: string[]): string[];
  close(): Promise<void>;
}

/** The hierarchies in which systemd tracks processes, version 2 first. Empty without version 2. */
export function cgroupRoots(): string[] {
  const root = '/sys/fs/cgroup';
  if (existsSync(`${root}/cgroup.controllers`)) return [root];
  if (existsSync(`${root}/unified/cgroup.controllers`)) return [`${root}/unified`, `${root}/systemd`];
  return [];
}

export async function openScope(): Promise<Scope> {
  const name = `osapi-test-${randomBytes(6).toString('hex')}`;
  const folder = join(cacheDir, 'run', name);
  const cgroups = cgroupRoots().map((root) => join(root, name));
  const [cgroup] = cgroups;
  if (!cgroup) throw new Error('test hosts need cgroup version 2');

  const keeper = start(['bash', scriptPath('scope.sh'), folder, ...cgroups]);
  await announced(keeper, name);
  const enter = cgroups.map((path) => `echo $$ > ${path}/cgroup.procs; `).join('');
  return {
    folder,
    cgroup,
    wrap: (argv) => ['/bin/sh', '-ec', `${enter}exec "$@"`, name, ...argv],
    async close(): Promise<void> {
      keeper.child.stdin.destroy();
      stdoutOf(await keeper.ended, `the removal of ${name}`);
    },
  };
}
