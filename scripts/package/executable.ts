// Makes the single executable: Node, with the built program and the dashboard as its assets.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Arch, nodeRuntime } from '../node-runtime.ts';

const root = join(import.meta.dirname, '../..');
const dist = join(root, 'dist');
/** Node finds its resource and its switch by these names. */
const RESOURCE = 'NODE_SEA_BLOB';
const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';

/** The result holds no machine code, so one serves every processor. Returns its path. */
export function prepareBlob(scratch: string): string {
  const names = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter(
    (name) => /^ui\/|\.cjs$/.test(name) && statSync(join(dist, name)).isFile(),
  );
  if (!names.includes('ui/index.html')) throw new Error('dist/ has no dashboard: run npm run build');
  const settings = {
    main: 'executable-main.cjs',
    output: join(scratch, 'osapi.blob'),
    assets: Object.fromEntries(names.sort().map((name) => [name, join(dist, name)])),
    disableExperimentalSEAWarning: true,
    // A NODE_OPTIONS that was set for some other program must not reach this one.
    execArgvExtension: 'none',
  };
  const file = join(scratch, 'sea.json');
  writeFileSync(file, JSON.stringify(settings));
  execFileSync(nodeRuntime().program, ['--experimental-sea-config', file], {
    cwd: join(root, 'packaging'),
    stdio: 'pipe',
  });
  return settings.output;
}

export function writeExecutable(arch: Arch, blob: string, path: string): void {
  copyFileSync(nodeRuntime(arch).program, path);
  const postject = join(root, 'node_modules/postject/dist/cli.js');
  execFileSync(process.execPath, [postject, path, RESOURCE, blob, '--sentinel-fuse', FUSE], { stdio: 'pipe' });
}
