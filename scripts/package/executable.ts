// Makes the single executable: Node, with the built program and the dashboard as its assets.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { type Arch, nodeRuntime } from '../node-runtime.ts';

const root = join(import.meta.dirname, '../..');
const dist = join(root, 'dist');
/** Node finds its resource and its switch by these names. */
const RESOURCE = 'NODE_SEA_BLOB';
const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';

/** Their paths, by their names in the folder. */
function filesIn(folder: string, pattern: RegExp): Record<string, string> {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(
    (name) => pattern.test(name) && statSync(join(folder, name)).isFile(),
  );
  return Object.fromEntries(names.sort().map((name) => [name, join(folder, name)]));
}

/** One serves every processor, though only this machine's kind uses the bytecode in it. Returns its path. */
export function prepareBlob(scratch: string): string {
  const { program } = nodeRuntime();
  execFileSync(program, [join(root, 'scripts/bytecode.cjs'), scratch]);
  const assets = { ...filesIn(dist, /^ui\/|\.cjs$/), ...filesIn(scratch, /^bytecode\//) };
  if (!assets['ui/index.html']) throw new Error('dist/ has no dashboard: run npm run build');
  const main = 'executable-main.cjs';
  buildSync({
    absWorkingDir: root,
    entryPoints: [`packaging/${main}`],
    outfile: join(scratch, main),
    bundle: true,
    platform: 'node',
  });
  const settings = {
    main,
    output: join(scratch, 'osapi.blob'),
    assets,
    disableExperimentalSEAWarning: true,
    // A NODE_OPTIONS that was set for some other program must not reach this one.
    execArgvExtension: 'none',
  };
  const file = join(scratch, 'sea.json');
  writeFileSync(file, JSON.stringify(settings));
  execFileSync(program, ['--experimental-sea-config', file], { cwd: scratch, stdio: 'pipe' });
  return settings.output;
}

export function writeExecutable(arch: Arch, blob: string, path: string): void {
  copyFileSync(nodeRuntime(arch).program, path);
  const postject = join(root, 'node_modules/postject/dist/cli.js');
  execFileSync(process.execPath, [postject, path, RESOURCE, blob, '--sentinel-fuse', FUSE], { stdio: 'pipe' });
}
