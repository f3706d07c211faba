// Docker and a registry inside a test host, which has no route to any other registry.
import type { TestHost } from './test-host/index.ts';

export const REGISTRY = '127.0.0.1:5000';
/** Has every busybox program. By default it serves /www on port 80, where index.html says `hello`. */
export const BUSYBOX_IMAGE = `${REGISTRY}/busybox:1`;

// As pid 1, httpd would ignore SIGTERM, and every stop would take its whole timeout.
const serve = JSON.stringify(['sh', '-c', 'trap exit TERM; httpd -f -h /www & wait']);

const buildAndPush = `
  image=$1 page=$2 root=$(mktemp -d)
  chmod 755 "$root"
  mkdir "$root/bin" "$root/tmp" "$root/www"
  cp /bin/busybox "$root/bin"
  chroot "$root" /bin/busybox --install -s /bin
  printf '%s\\n' "$page" >"$root/www/index.html"
  tar -C "$root" -c . | docker import --change "CMD $3" --change 'ENV PATH=/bin' - "$image" >/dev/null
  rm -r "$root"
  docker push "$image" | grep -o 'sha256:[0-9a-f]*'
  docker rmi "$image" >/dev/null
`;

/** Puts a new busybox image in the registry and returns its digest. Afterwards the engine lacks that tag. */
export async function publishImage(host: TestHost, image: string, page = 'hello'): Promise<string> {
  const { code, stdout, stderr } = await host.exec(['sh', '-ec', buildAndPush, 'publish', image, page, serve]);
  if (code !== 0) throw new Error(`${host.name}: cannot publish ${image}: ${stderr}`);
  return stdout.trim();
}

/** Afterwards the registry has `BUSYBOX_IMAGE`, whose digest this returns, and the engine has no image yet. */
export async function startDocker(host: TestHost): Promise<string> {
  await host.sh(`
    systemctl start docker docker-registry
    curl --silent --fail --retry 30 --retry-delay 1 --retry-connrefused http://${REGISTRY}/v2/
  `);
  return publishImage(host, BUSYBOX_IMAGE);
}
