// Suites that need more than Node are skipped on a machine that lacks it, except in CI, where they fail.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, it } from 'vitest';
import { cgroupRoots } from './test-host/scope.ts';

/** Test hosts, or a program. */
export type Need = 'hosts' | 'chromium' | 'promtool' | 'zsh' | 'fish' | 'faketime' | 'ssh' | 'ansible' | 'clush';

/** The reason why this machine cannot run such suites, if there is one. */
export function missing(need: Need): string | undefined {
  if (need !== 'hosts') return notOnPath([need]);
  if (process.platform !== 'linux') return 'test hosts need Linux';
  if (process.getuid?.() !== 0) return 'test hosts need root';
  if (cgroupRoots().length === 0) return 'test hosts need cgroup version 2';
  return notOnPath(['mmdebstrap', 'ip', 'nsenter', 'unshare', 'setpriv', 'flock']);
}

export function describeWith(need: Need, name: string, body: () => void): void {
  const reason = missing(need);
  if (!reason) {
    describe(name, body);
  } else if (process.env.CI === 'true') {
    it(name, () => {
      throw new Error(`CI must run this suite, but ${reason}`);
    });
  } else {
    process.stderr.write(`Skipping "${name}": ${reason}\n`);
    describe.skip(name, body);
  }
}

function notOnPath(programs: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const absent = programs.find((program) => !folders.some((folder) => existsSync(join(folder, program))));
  return absent && `${absent} is not on PATH`;
}
