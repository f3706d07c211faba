// Builds and caches the root file system that every test host boots from.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { capture, plainEnv, run } from './programs.ts';

const suite = 'bookworm';

const packages = [
  'apt-utils busybox-static ca-certificates chrony cron curl dbus docker-registry docker.io hostname iproute2',
  'iptables iputils-ping libpam-systemd libstdc++6 mount netplan.io openssh-client openssh-server openssl passwd',
  'procps python3 sudo systemd systemd-container systemd-resolved systemd-sysv tzdata udev util-linux',
].flatMap((line) => line.split(' '));

export const cacheDir = resolve(process.env.OSAPI_TEST_CACHE ?? '/var/cache/osapi-test');

// The image gets its name only when it is whole, so an interrupted build is never booted. The mirror's address and
// the SSH host keys are removed because no host should have them.
const buildScript = `
  image=$1; shift
  [ ! -d "$image" ] || exit 0
  rm -rf --one-file-system "$image.partial"
  mmdebstrap --mode=root --variant=apt --dpkgopt=force-unsafe-io --include="$1" "$2" "$image.partial" \${3:+"$3"}
  cd "$image.partial"
  rm -f etc/apt/sources.list.d/* etc/ssh/ssh_host_*
  : > etc/apt/sources.list
  mv "$image.partial" "$image"
`;

/** Returns the image's folder, building it first if need be. */
export async function ensureImage(): Promise<string> {
  const key = createHash('sha256')
    .update([suite, ...packages].join())
    .digest('hex');
  const image = join(cacheDir, `${suite}-${key.slice(0, 12)}`);
  if (existsSync(image)) return image;

  await mkdir(cacheDir, { recursive: true, mode: 0o700 });
  const mirror = await machineMirror();
  const { code, stderr } = await capture(
    [
      ...['setpriv', '--pdeathsig', 'KILL', 'flock', '--no-fork', `${image}.lock`],
      // The build's mounts and processes end with these namespaces, and so with this process.
      ...['unshare', '--mount', '--uts', '--ipc', '--pid', '--kill-child', '--mount-proc'],
      ...['sh', '-ec', buildScript, 'build-image', image, packages.join(), suite, mirror],
    ],
    // Proxy settings have to reach apt.
    { env: { ...process.env, ...plainEnv } },
  );
  if (code !== 0) throw new Error(`cannot build the test host image:\n${withoutMirror(stderr.slice(-4000), mirror)}`);
  return image;
}

/** Empty where this machine runs another release; mmdebstrap then uses Debian's default. */
async function machineMirror(): Promise<string> {
  const query = ['--no-release-info', '--format', '$(REPO_URI)', 'Created-By: Packages', `Release: ${suite}`];
  const uris = await run(['apt-get', 'indextargets', ...query, 'Component: main']);
  return uris.split('\n')[0] ?? '';
}

/** A private mirror's address does not belong in a public CI log. */
function withoutMirror(log: string, mirror: string): string {
  const host = URL.canParse(mirror) ? new URL(mirror).hostname : '';
  return (host ? log.replaceAll(host, 'MIRROR') : log).replace(/:\/\/[^/\s]+/g, '://MIRROR');
}
