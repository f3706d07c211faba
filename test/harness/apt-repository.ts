// A local apt repository of tiny packages, built inside a test host.
import { shellWord } from './shell-word.ts';
import type { TestHost } from './test-host/index.ts';

export const REPOSITORY = '/srv/apt-repository';

export interface TinyPackage {
  name: string;
  /** Default 1.0. */
  version?: string;
  /** Default `all`. */
  architecture?: string;
  /** Further control fields, such as `Depends`. */
  control?: Record<string, string>;
  /** Content by absolute path. Those under /etc are configuration files, and those with `#!` can be run. */
  files?: Record<string, string>;
  /** A shell script that runs when the package is configured. */
  postinst?: string;
}

function buildScript({
  name,
  version = '1.0',
  architecture = 'all',
  control,
  files = {},
  postinst,
}: TinyPackage): string {
  const fields = {
    Package: name,
    Version: version,
    Architecture: architecture,
    Maintainer: 'OSAPI tests <tests@example.test>',
    'Installed-Size': '3',
    Description: `the ${name} test package`,
    ...control,
  };
  const lines = (items: string[]): string => items.map((item) => `${item}\n`).join('');
  const tree = {
    ...files,
    '/DEBIAN/control': lines(Object.entries(fields).map(([field, value]) => `${field}: ${value}`)),
    '/DEBIAN/conffiles': lines(Object.keys(files).filter((path) => path.startsWith('/etc/'))),
    ...(postinst && { '/DEBIAN/postinst': `#!/bin/sh -e\n${postinst}\n` }),
  };
  const writes = Object.entries(tree).map(
    ([path, content]) =>
      `put ${content.startsWith('#!') ? 755 : 644} ${shellWord(`tree${path}`)} ${shellWord(content)}`,
  );
  return lines([...writes, 'dpkg-deb -Znone --build tree . >/dev/null', 'rm -r tree']);
}

/** Adds packages, and makes the repository a source of the host. apt learns of them only when its lists are refreshed. */
export async function publishPackages(host: TestHost, packages: TinyPackage[]): Promise<void> {
  await host.sh(`
    put() { mkdir -p "\${2%/*}"; printf %s "$3" >"$2"; chmod "$1" "$2"; }
    mkdir -p ${REPOSITORY}
    cd ${REPOSITORY}
    ${packages.map(buildScript).join('')}
    apt-ftparchive packages . >Packages
    # With "file:" apt would link to the index, and its lists could never be stale.
    echo 'deb [trusted=yes] copy:${REPOSITORY} ./' >/etc/apt/sources.list.d/tests.list
  `);
}
